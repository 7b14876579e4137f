#pragma once

#include "ir/guards/projection.h"
#include "ir/nested_automaton.h"
#include "ir/trace.h"

// The closure properties of D'Antoni and Alur, "Symbolic Visibly Pushdown Automata". They drop weights.
namespace nwp::passes {

// The automaton of all traces.
ir::NestedAutomaton universal();

// Theorem 2: adds a sink, so that every trace has a run. Keeps determinism. Costs states * symbols.
ir::NestedAutomaton complete(const ir::NestedAutomaton& automaton, ir::BooleanAlgebra& algebra);

bool is_deterministic(const ir::NestedAutomaton& automaton, ir::BooleanAlgebra& algebra);
// Theorem 1, by way of `summarize`. At worst exponential.
ir::NestedAutomaton determinize(const ir::NestedAutomaton& automaton, ir::Guards& guards);
// Deterministic and trimmed (Caralp, Reynier and Talbot, theorem 5.2). Can be exponential even on deterministic input.
ir::NestedAutomaton determinize_and_trim(const ir::NestedAutomaton& automaton, ir::Projection& projection,
                                         ir::Guards& guards);

// Theorem 3. The complement determinizes first if it must; the other two keep nondeterminism and are polynomial.
ir::NestedAutomaton complement(const ir::NestedAutomaton& automaton, ir::Guards& guards);
ir::NestedAutomaton intersection(const ir::NestedAutomaton& left, const ir::NestedAutomaton& right,
                                 ir::BooleanAlgebra& algebra);
// The states and symbols of `right` come after those of `left`.
ir::NestedAutomaton disjoint_union(ir::NestedAutomaton left, const ir::NestedAutomaton& right, ir::Budget& budget);

// Membership, in time linear in the trace.
bool accepts(const ir::NestedAutomaton& automaton, const ir::Trace& trace, const ir::Guards& guards);

}  // namespace nwp::passes
