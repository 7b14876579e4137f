#pragma once

#include "ir/guards/theory.h"

namespace nwp::ir {

// Looks for a path through a guard's diagram whose tests of values can all hold. Every answer is remembered.
class Solver {
 public:
  explicit Solver(Guards& guards);

  bool satisfiable(Guard guard);
  std::optional<Label> example(Guard guard);

  // Whether it has given up on some combination of the tests in these guards.
  bool has_given_up_on(std::span<const Guard> guards) const;

  bool consistent(Cube cube);
  // The parts of a cube that share no slot, each sorted.
  std::vector<Words> independent_parts(Cube cube) const;
  // Whether tests in `guard` may bear on `part`.
  bool concerns(Guard guard, Cube part) const;
  Theory& theory(Cube part);

 private:
  enum class Answer : uint8_t { Unasked, No, Yes };

  bool search(Guard guard, Words cube);
  bool part_consistent(Cube part);

  Guards& guards_;
  std::unique_ptr<Theory> numbers_;  // starting Z3 takes longer than compiling most files
  std::unique_ptr<Theory> texts_;
  std::vector<Answer> by_guard_;
  Interner parts_;
  std::vector<Answer> by_part_;
  Interner searches_;
  std::vector<Answer> by_search_;
};

}  // namespace nwp::ir
