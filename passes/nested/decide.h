#pragma once

#include <optional>

#include "ir/nested_automaton.h"
#include "ir/sketch.h"

// The decision problems of D'Antoni and Alur. Each answers "no" with a short counterexample, and "yes" with nothing.
namespace nwp::passes {

// Inclusion: traces that `wanted` accepts and `unwanted` rejects. It follows single runs of the first against
// summaries of the second, keeps only the minimal summaries (an antichain), splits guards locally, and stops at the
// first counterexample. At worst exponential in the second automaton.
std::optional<ir::Sketch> find_difference(const ir::NestedAutomaton& wanted, const ir::NestedAutomaton& unwanted,
                                          ir::BooleanAlgebra& algebra);

// Emptiness, in cubic time at worst.
std::optional<ir::Sketch> find_accepted(const ir::NestedAutomaton& automaton, ir::BooleanAlgebra& algebra);
// Universality.
std::optional<ir::Sketch> find_rejected(const ir::NestedAutomaton& automaton, ir::BooleanAlgebra& algebra);
// Equivalence.
std::optional<ir::Sketch> find_disagreement(const ir::NestedAutomaton& left, const ir::NestedAutomaton& right,
                                            ir::BooleanAlgebra& algebra);

}  // namespace nwp::passes
