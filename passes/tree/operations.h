#pragma once

#include <functional>
#include <optional>

#include "ir/tree_automaton.h"

// The operations of Veanes and Bjørner, "Symbolic Tree Automata". They work over any Boolean algebra, and all accept
// automata with epsilon moves.
namespace nwp::passes {

// Adds the rules and leaves that the epsilon moves imply, and drops the moves.
ir::TreeAutomaton remove_epsilons(const ir::TreeAutomaton& automaton, ir::Budget& budget);

// Membership. `holds` says whether a label satisfies a guard. Costs nodes * rules.
bool accepts(const ir::TreeAutomaton& automaton, const ir::BinaryTree<uint32_t>& tree,
             const std::function<bool(ir::Guard, uint32_t label)>& holds, ir::Budget& budget);

// Emptiness: an accepted tree of least height with a satisfiable guard at each node, or nothing. Linear.
std::optional<ir::BinaryTree<ir::Guard>> find_tree(const ir::TreeAutomaton& automaton, ir::BooleanAlgebra& algebra);

// Union.
ir::TreeAutomaton sum(const ir::TreeAutomaton& left, const ir::TreeAutomaton& right);
// Intersection, with only the pairs of states that some tree has.
ir::TreeAutomaton product(const ir::TreeAutomaton& left, const ir::TreeAutomaton& right, ir::BooleanAlgebra& algebra);

// The powerset automaton, bottom up, with minterms for each pair of sets on its own. It is total, and its leaf is state
// 0.
ir::TreeAutomaton determinize(const ir::TreeAutomaton& automaton, ir::BooleanAlgebra& algebra);
// Adds a sink for the labels that no rule covers. Keeps determinism.
ir::TreeAutomaton totalize(const ir::TreeAutomaton& automaton, ir::BooleanAlgebra& algebra);
ir::TreeAutomaton complement(const ir::TreeAutomaton& automaton, ir::BooleanAlgebra& algebra);

// Inclusion: a tree that `left` accepts and `right` rejects, or nothing.
std::optional<ir::BinaryTree<ir::Guard>> find_difference(const ir::TreeAutomaton& left, const ir::TreeAutomaton& right,
                                                         ir::BooleanAlgebra& algebra);

}  // namespace nwp::passes
