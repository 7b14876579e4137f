#pragma once

#include "ir/guards/projection.h"
#include "ir/machine.h"

namespace nwp::passes {

// Deterministic trimming of a single-entry automaton: what `determinize` makes of `reduce` in Caralp, Reynier and
// Talbot, section 5, for every outcome at once. Calls are split by what their returns can still do. The number of
// contexts can be exponential in the number of states, as that paper proves it must be.
ir::Contexts exact_contexts(const ir::Machine& machine, ir::Projection& projection, ir::Guards& guards);

// Contexts that know only the outcome if the trace ends here, which is what a nested-word automaton needs to accept.
// They have an entry for every call.
ir::Contexts ending_contexts(const ir::HedgeAutomaton& automaton, ir::Guards& guards);

// exact_contexts, with the outcome at the end for each context and hedge state. They stop only where kHolds is lost.
std::pair<ir::Contexts, std::vector<ir::Outcome>> trimming_contexts(const ir::HedgeAutomaton& automaton,
                                                                    ir::Projection& projection, ir::Guards& guards);

// One context that stands for every stack. Linear, and late where the stack matters.
ir::Contexts any_context(const ir::Machine& machine, ir::Guards& guards);

// Merges the contexts, and then the calls, that give the same answers ever after.
ir::Contexts minimize(const ir::Contexts& contexts, ir::BooleanAlgebra& algebra);

}  // namespace nwp::passes
