#pragma once

#include <set>

#include "ir/guards/projection.h"
#include "ir/nested_automaton.h"
#include "ir/trace.h"
#include "tests/support/random.h"

namespace nwp::testing {

// Guards over one int field, beside `name` and `time`.
struct SmallWorld {
  static constexpr ir::FieldId kField{2};

  ir::Guard compare(ir::Relation relation, int64_t constant, ir::Source source = ir::Source::Own);
  ir::Guard random_guard(ir::Move move, Random& random);
  // Each transition has a weight of its own.
  ir::NestedAutomaton random_automaton(Random& random, uint32_t states);
  // Even three states can take millions to determinize. This draws again until that is quick.
  ir::NestedAutomaton tame_automaton(Random& random, uint32_t states);

  ir::Budget budget{100};
  ir::Guards guards{budget, {{"name", "name"}, {"time", "time", ir::Type::Int}, {"x", "x", ir::Type::Int}}};
  ir::Projection projection{guards};
};

ir::Trace small_trace(Random& random, size_t most_events);

// A run as the definition has it, with its whole stack.
struct ExplicitRun {
  uint32_t state;
  ir::Words stack;
  ir::Words weights;  // without the identities
};
std::vector<ExplicitRun> all_runs(const ir::NestedAutomaton& automaton, const ir::Trace& trace,
                                  const ir::Guards& guards);
std::multiset<ir::Words> accepting_weights(const ir::NestedAutomaton& automaton, const ir::Trace& trace,
                                           const ir::Guards& guards);

inline bool has_accepting_run(const ir::NestedAutomaton& automaton, const ir::Trace& trace, const ir::Guards& guards) {
  return !accepting_weights(automaton, trace, guards).empty();
}

// The guard that only this event's values satisfy.
ir::Guard exact_guard(const ir::Event& event, size_t fields, ir::Guards& guards);

}  // namespace nwp::testing
