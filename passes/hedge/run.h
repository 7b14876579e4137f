#pragma once

#include "ir/guards/guards.h"
#include "ir/machine.h"
#include "ir/trace.h"

namespace nwp::passes {

// Membership: what the automaton says of a whole trace.
ir::Outcome outcome_of(const ir::HedgeAutomaton& automaton, const ir::Trace& trace, const ir::Guards& guards);

// What the machine holds to be possible after each prefix of the trace, from the empty one on. The list stops at the
// first entry that is not undecided.
std::vector<ir::Outcome> prospects_of(const ir::Machine& machine, const ir::Trace& trace, const ir::Guards& guards);

}  // namespace nwp::passes
