#pragma once

#include <deque>

#include "ir/tree_automaton.h"

namespace nwp::passes {

// Tree automata as guards (Veanes and Bjørner, theorem 2): the labels of an automaton over this algebra are themselves
// trees, whose labels are those of `labels`.
class TreeAlgebra final : public ir::BooleanAlgebra {
 public:
  explicit TreeAlgebra(ir::BooleanAlgebra& labels);

  ir::Guard guard(const ir::TreeAutomaton& automaton);
  const ir::TreeAutomaton& operator[](ir::Guard guard) const { return automata_[guard.index]; }

  ir::Guard both(ir::Guard left, ir::Guard right) override;
  ir::Guard either(ir::Guard left, ir::Guard right) override;
  ir::Guard complement(ir::Guard guard) override;
  bool satisfiable(ir::Guard guard) override { return guard != ir::kNever; }

 private:
  ir::BooleanAlgebra& labels_;
  std::deque<ir::TreeAutomaton> automata_;  // minimal, and only the first is empty
};

}  // namespace nwp::passes
