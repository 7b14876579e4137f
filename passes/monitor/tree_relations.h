#pragma once

#include "ir/lazy_machine.h"

namespace nwp::passes {

// The minimal hedge relations of Bruyère, Ducobu and Gauwin, "Right-Universality of Visibly Pushdown Automata", section
// 5.1, by saturation, and given as the single trees that generate them. A relation is minimal on the way's unwanted
// states, for what it offers on the wanted ones. The machine's letters make this symbolic. At worst exponential.
std::vector<ir::LazyMachine::Edges> minimal_tree_relations(const ir::LazyMachine& machine,
                                                           const ir::LazyMachine::Way& way, ir::Budget& budget);

}  // namespace nwp::passes
