#pragma once

#include "ir/guards/projection.h"
#include "ir/hedge_automaton.h"
#include "ir/nested_automaton.h"

namespace nwp::passes {

// A deterministic nested-word automaton of the traces on which the outcome is kHolds. It leaves out the states that
// are dead on every stack, but may have dead ends that depend on the stack.
ir::NestedAutomaton to_nested(const ir::HedgeAutomaton& automaton, ir::Guards& guards);

// The same language, deterministic and trimmed: a run dies at the event where no continuation is accepted any more.
ir::NestedAutomaton to_trimmed_nested(const ir::HedgeAutomaton& automaton, ir::Projection& projection,
                                      ir::Guards& guards);

}  // namespace nwp::passes
