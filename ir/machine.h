#pragma once

#include "ir/hedge_automaton.h"

namespace nwp::ir {

// What can still come of a trace depends on the calls that are open. A context sums those up, and travels down with
// each call, so that a monitor learns the answer with one look-up. Context 0 is the top level.
struct Contexts {
  std::vector<Guard> calls;  // a partition of the calls
  uint32_t hedges = 0;
  Words entered;                  // kNone where the outcome is already certain
  std::vector<Outcome> possible;  // for each context and hedge state: the outcomes of all continuations
  // In these three cases `possible` may hold more than can happen.
  bool exact_tests = true;
  bool exact_returns = true;
  bool ignores_stack = false;

  uint32_t count() const { return possible.size() / hedges; }
  uint32_t enter(uint32_t context, uint32_t hedge, uint32_t call) const {
    return entered[(size_t{context} * hedges + hedge) * calls.size() + call];
  }
  Outcome outcomes(uint32_t context, uint32_t hedge) const { return possible[size_t{context} * hedges + hedge]; }
};

// A deterministic, trimmed visibly pushdown automaton in factored form: its states are pairs of a context and a hedge
// state. It either judges the trace, or, as a query, judges each node.
struct Machine {
  HedgeAutomaton automaton;
  // For a query: like HedgeAutomaton::closed, for the one node that is being asked about.
  Words closed_if_asked;
  Contexts contexts;

  bool is_query() const { return !closed_if_asked.empty(); }
};

}  // namespace nwp::ir
