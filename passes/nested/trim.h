#pragma once

#include "ir/guards/projection.h"
#include "ir/nested_automaton.h"

// Caralp, Reynier and Talbot, "Trimming Visibly Pushdown Automata", lifted to guards. Each pass keeps the accepting
// runs, one for one and with their weights, and takes polynomial time. A configuration also holds the labels of the
// open calls, so where the paper asks whether a matching transition exists, these passes narrow a guard.
namespace nwp::passes {

// Definition 4.6. Each state and stack symbol learns whether the stack is empty, and whether its top will be popped.
struct StackCompliant {
  ir::NestedAutomaton automaton;
  std::vector<bool> stack_is_empty;  // by state
  std::vector<bool> is_bottom;       // by stack symbol
};
StackCompliant scompliant(const ir::NestedAutomaton& automaton, ir::Budget& budget);

// Definition 4.2. The result accepts only well-nested words: stray returns are events, and pending calls are unwound.
// Unlike in the paper, an event marks the end first. All runs then end in one state, which spares `reduce` from
// guessing among the final ones.
ir::NestedAutomaton extend(const StackCompliant& compliant, ir::Budget& budget);

// Definition 4.5, which undoes `extend` after any of the passes below.
ir::NestedAutomaton retract(const ir::NestedAutomaton& extended, ir::Budget& budget);

// Definition 3.1. Requires well-nested words. Every reachable configuration can then go on to accept, provided that
// the projection of the return guards is exact.
ir::NestedAutomaton reduce(const ir::NestedAutomaton& automaton, ir::Projection& projection, ir::Guards& guards);

// Definition 3.2. Requires well-nested words. Every configuration that can go on to accept is then reachable. Keeps
// determinism.
ir::NestedAutomaton coreduce(const ir::NestedAutomaton& automaton, ir::Projection& projection, ir::Guards& guards);

// Theorem 4.5: both, for any automaton.
ir::NestedAutomaton trim(const ir::NestedAutomaton& automaton, ir::Projection& projection, ir::Guards& guards);

// The automaton's own states and transitions that survive trimming: never larger, but dead ends may remain.
ir::NestedAutomaton without_useless_parts(const ir::NestedAutomaton& automaton, ir::Projection& projection,
                                          ir::Guards& guards);

}  // namespace nwp::passes
