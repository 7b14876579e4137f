#pragma once

#include <optional>

#include "ir/guards/guards.h"
#include "ir/hedge_automaton.h"
#include "ir/sketch.h"

namespace nwp::passes {

// Emptiness: the shortest traces whose outcome is kHolds, or nothing. Knuth's generalization of Dijkstra's algorithm,
// in time hedges * trees.
std::optional<ir::Sketch> shortest_sketch(const ir::HedgeAutomaton& automaton, ir::Guards& guards);

}  // namespace nwp::passes
