#pragma once

#include <span>
#include <vector>

#include "ir/interner.h"

namespace nwp::ir {

// A set of labels, named in some BooleanAlgebra.
using Guard = Id<struct GuardTag>;
inline constexpr Guard kNever{0};
inline constexpr Guard kAlways{1};

// An effective Boolean algebra: all that the automata ask of their guards.
class BooleanAlgebra {
 public:
  explicit BooleanAlgebra(Budget& budget) : budget_(budget) {}
  virtual ~BooleanAlgebra() = default;
  BooleanAlgebra(const BooleanAlgebra&) = delete;
  BooleanAlgebra& operator=(const BooleanAlgebra&) = delete;

  virtual Guard both(Guard left, Guard right) = 0;
  virtual Guard either(Guard left, Guard right) = 0;
  virtual Guard complement(Guard guard) = 0;
  // False only if no label satisfies the guard. A solver that gives up answers true.
  virtual bool satisfiable(Guard guard) = 0;

  bool overlap(Guard left, Guard right) { return satisfiable(both(left, right)); }
  Guard without(Guard left, Guard right) { return both(left, complement(right)); }
  Guard any_of(std::span<const Guard> guards);
  Guard all_of(std::span<const Guard> guards);

  // The budget of every analysis over these guards.
  Budget& budget() const { return budget_; }

 private:
  Budget& budget_;
};

struct Minterm {
  Guard guard;
  Words inside;  // the positions of the given guards that contain it, ascending; it is outside the others
};

// The satisfiable combinations of `guards` and their complements, which partition `within`.
std::vector<Minterm> minterms(BooleanAlgebra& algebra, std::span<const Guard> guards, Guard within = kAlways);

struct Cell {
  Guard guard;
  Words parts;  // which part of each partition it lies in
};

// The common refinement of partitions of `within`.
std::vector<Cell> refine(BooleanAlgebra& algebra, std::span<const std::vector<Guard>> partitions,
                         Guard within = kAlways);

template <class Part>
std::vector<Guard> guards_of(const std::vector<Part>& parts) {
  std::vector<Guard> guards;
  guards.reserve(parts.size());
  for (const Part& part : parts) guards.push_back(part.guard);
  return guards;
}

}  // namespace nwp::ir
