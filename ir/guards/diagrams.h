#pragma once

#include <functional>
#include <unordered_map>

#include "ir/guards/algebra.h"
#include "ir/guards/atom.h"

namespace nwp::ir {

// Ordered decision diagrams over atoms. They differ from the usual BDD packages in two ways that guards need: an atom
// can be put anywhere in the order at any time, and the atoms `x == "a"`, `x == "b"`, ... exclude each other in the
// diagram itself, so that names cost no solver call and no exponential size.
class Diagrams {
 public:
  struct Node {
    AtomId atom;
    Guard low;
    Guard high;
  };
  struct Placement {
    uint64_t level = 0;      // atoms are tested by level, and then by number
    bool exclusive = false;  // no two atoms of this level hold together
    uint64_t topics = 0;     // any set of bits; a diagram knows the union over its atoms
  };

  explicit Diagrams(Budget& budget);

  // Atoms are numbered in the order of these calls.
  void add_atom(Placement placement) { placements_.push_back(placement); }
  Guard of(AtomId atom) { return make(atom, kNever, kAlways); }
  Guard choose(Guard condition, Guard then, Guard otherwise);

  // Puts `replacement(atom)` in the place of each atom.
  Guard compose(Guard guard, const std::function<Guard(AtomId)>& replacement);

  static bool is_constant(Guard guard) { return guard.index < 2; }
  Node operator[](Guard guard) const { return nodes_[guard.index].node; }
  uint64_t topics(Guard guard) const { return nodes_[guard.index].topics; }
  uint64_t topics(AtomId atom) const { return placements_[atom.index].topics; }

  // Whether the atom and the first of the guard cannot both hold.
  bool excludes(AtomId atom, Guard guard) const;
  // The atom that comes first in any of `guards`, of which one at least is not constant.
  AtomId first_atom(std::span<const Guard> guards) const;
  // What is left of `guard` once `atom` is known. No atom of the guard may come before it.
  Guard branch(Guard guard, AtomId atom, bool holds) const;
  std::vector<AtomId> atoms(Guard guard) const;

 private:
  struct Entry {
    Node node;
    Guard past_level;  // where the low edges leave the atom's level
    uint64_t topics;
  };
  struct Choice {
    Guard condition, then, otherwise, result;
  };

  Guard make(AtomId atom, Guard low, Guard high);

  Budget& budget_;
  std::vector<Placement> placements_;
  std::vector<Entry> nodes_;
  Interner unique_;
  std::vector<Choice> recent_;
};

}  // namespace nwp::ir
