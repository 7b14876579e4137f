#pragma once

#include "ir/guards/guards.h"
#include "ir/hedge_automaton.h"
#include "ir/nested_automaton.h"

namespace nwp::passes {

// The classes of labels that the transitions with some moves tell apart.
class Alphabet {
 public:
  Alphabet(const ir::NestedAutomaton& automaton, std::initializer_list<ir::Move> moves, ir::BooleanAlgebra& algebra);

  uint32_t size() const { return letters_.size(); }
  ir::Guard guard(uint32_t letter) const { return letters_[letter].guard; }
  std::vector<ir::Guard> guards() const { return ir::guards_of(letters_); }
  // The letters that a transition with one of the moves can read.
  const ir::Words& letters_of(const ir::Transition& transition) const;
  bool reads(const ir::Transition& transition, uint32_t letter) const;

 private:
  std::vector<ir::Guard> guards_;
  std::vector<ir::Minterm> letters_;
  std::vector<ir::Words> letters_by_guard_;
};

// Determinization by summaries (D'Antoni and Alur, theorem 1), into the minimal single-entry automaton. A hedge state
// is the set of pairs of a state that a call enters and a state that the hedge leads to from there. At worst 2^(n^2).
ir::HedgeAutomaton summarize(const ir::NestedAutomaton& automaton, ir::Guards& guards);

}  // namespace nwp::passes
