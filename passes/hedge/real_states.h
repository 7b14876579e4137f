#pragma once

#include "ir/guards/guards.h"
#include "ir/hedge_automaton.h"

namespace nwp::passes {

// The states of a hedge automaton that real traces reach, by where in a trace they can stand. Each list is sorted.
struct RealStates {
  ir::Words closed_trees;   // plain events, and calls that have returned
  ir::Words stray_trees;    // returns with no call
  ir::Words open_trees;     // pending calls
  ir::Words inner_hedges;   // of closed trees
  ir::Words top_hedges;     // of closed and stray trees
  ir::Words ending_hedges;  // inner hedges, with or without an open tree at the end
};

// The letters that a node of this kind can have.
ir::Words letters_of(const ir::HedgeAutomaton& automaton, ir::NodeKind kind, ir::Guards& guards);

// `also_closed`, if it is not empty, is a second table like HedgeAutomaton::closed that a node may use.
RealStates real_states_of(const ir::HedgeAutomaton& automaton, const ir::Words& also_closed, ir::Guards& guards);

}  // namespace nwp::passes
