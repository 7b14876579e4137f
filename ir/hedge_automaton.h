#pragma once

#include "ir/guards/algebra.h"

namespace nwp::ir {

// What an automaton says of a trace, as one bit, or a set of such bits. The bits above kHolds each blame one part of
// a rule. No bit means that the trace does not count: it breaks the assumptions.
using Outcome = uint8_t;
inline constexpr Outcome kNoOutcome = 0;
inline constexpr Outcome kHolds = 1;
inline constexpr Outcome kFails = 2;
inline constexpr Outcome kAnyFailure = 0xfe;
inline constexpr uint32_t kMostParts = 7;

inline bool is_undecided(Outcome possible) { return (possible & kHolds) != 0 && (possible & kAnyFailure) != 0; }

// A deterministic, total automaton that reads a forest bottom up. A hedge is a sequence of sibling trees. Seen as a
// visibly pushdown automaton it is single-entry: every call starts a hedge in state 0, so the state at the return sums
// up the subtree. That gives it a unique minimal form (Niehren and Sakho's stepwise hedge automata).
//
// It also reads forests that no trace has, such as a plain event with children. What it says of them means nothing.
struct HedgeAutomaton {
  std::vector<Guard> letters;  // a partition of the labels
  uint32_t trees = 0;
  Words closed;
  Words appended;
  std::vector<Outcome> outcomes;  // of each hedge state, if the hedge is the whole trace

  uint32_t hedges() const { return outcomes.size(); }
  // The tree state of a node with these children and this label.
  uint32_t close(uint32_t children, uint32_t letter) const { return closed[children * letters.size() + letter]; }
  // The hedge state after one more tree.
  uint32_t append(uint32_t hedge, uint32_t tree) const { return appended[size_t{hedge} * trees + tree]; }
};

}  // namespace nwp::ir
