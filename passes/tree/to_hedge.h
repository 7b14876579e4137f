#pragma once

#include "ir/hedge_automaton.h"
#include "ir/tree_automaton.h"

namespace nwp::passes {

// The minimal hedge automaton of the forests whose binary encodings the automaton accepts. `to_nested` takes it on to
// a nested-word automaton. Determinizes first.
ir::HedgeAutomaton to_hedge(const ir::TreeAutomaton& automaton, ir::BooleanAlgebra& algebra);

// The total deterministic automaton with the fewest states. A minimal hedge automaton has the same ones.
ir::TreeAutomaton minimize(const ir::TreeAutomaton& automaton, ir::BooleanAlgebra& algebra);

}  // namespace nwp::passes
