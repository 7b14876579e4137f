#pragma once

#include "ir/guards/print.h"
#include "ir/nested_automaton.h"

namespace nwp::ir {

// An `automaton` item. Requires an automaton that is not between `extend` and `retract`.
std::string automaton_item(const NestedAutomaton& automaton, const std::string& name, GuardPrinter& printer);

// A subgraph for Graphviz.
std::string dot_cluster(const NestedAutomaton& automaton, const std::string& name, GuardPrinter& printer);

}  // namespace nwp::ir
