#include "tests/passes/random_automaton.h"

#include "ir/labels.h"
#include "passes/nested/summarize.h"

namespace nwp::testing {

using namespace ir;

Guard SmallWorld::compare(Relation relation, int64_t constant, Source source) {
  return guards.at(NodeKind::MatchedCall,
                   guards.compare(guards.term(Slot{kField, source}), relation, guards.term(Value(constant))));
}

Guard SmallWorld::random_guard(Move move, Random& random) {
  if (random.chance(40)) return kAlways;
  const auto relation = [&] {
    return random.pick({Relation::Equal, Relation::NotEqual, Relation::Less, Relation::Greater});
  };
  const bool of_return = move == Move::ReturnOnEmpty || (move == Move::Return && random.chance(70));
  const Relation first = relation();
  const Guard simple = compare(first, random.below(3), of_return ? Source::Return : Source::Own);
  if (move != Move::Return || random.chance(50)) return simple;
  const Guard related = guards.at(NodeKind::MatchedCall, guards.compare(guards.term(Slot{kField, Source::Return}),
                                                                        relation(), guards.term(Slot{kField})));
  return random.chance(50) ? related : guards.both(simple, related);
}

NestedAutomaton SmallWorld::random_automaton(Random& random, uint32_t states) {
  NestedAutomaton automaton{.symbols = 2, .initial = {0}};
  for (uint32_t state = 0; state < states; ++state) automaton.add_state(random.chance(45));
  if (states > 1 && random.chance(20)) automaton.initial.push_back(1);
  for (uint32_t weight = 1; weight <= 5 * states; ++weight) {
    Transition transition{.move = random.pick({Move::Event, Move::Event, Move::Call, Move::Call, Move::Return,
                                               Move::Return, Move::Return, Move::ReturnOnEmpty})};
    transition.from = random.below(states);
    transition.to = random.below(states);
    transition.symbol = transition.move == Move::Call || transition.pops() ? random.below(2) : 0;
    transition.guard = random_guard(transition.move, random);
    transition.weight = weight;
    automaton.add(transition, budget);
  }
  return automaton;
}

NestedAutomaton SmallWorld::tame_automaton(Random& random, uint32_t states) {
  for (;;) {
    NestedAutomaton automaton = random_automaton(random, states);
    const auto hedges = attempt(budget, 1e-5, [&] { return passes::summarize(automaton, guards).hedges(); });
    if (hedges && *hedges <= 16) return automaton;
  }
}

Trace small_trace(Random& random, size_t most_events) {
  Trace trace(random.below(most_events + 1));
  for (Event& event : trace) {
    event.kind = random.pick({EventKind::Call, EventKind::Return, EventKind::Event});
    if (random.chance(90)) event.fields[SmallWorld::kField] = static_cast<int64_t>(random.below(4));
  }
  return trace;
}

std::vector<ExplicitRun> all_runs(const NestedAutomaton& automaton, const Trace& trace, const Guards& guards) {
  static constexpr std::array kMoves = {Move::Event, Move::Call, Move::ReturnOnEmpty, Move::Return};
  std::vector<ExplicitRun> runs;
  runs.reserve(automaton.initial.size());
  for (const uint32_t state : automaton.initial) runs.push_back({state});
  for (const Label& label : node_labels(trace)) {
    std::vector<ExplicitRun> longer;
    for (const ExplicitRun& run : runs) {
      for (const Transition& move : automaton.transitions) {
        if (move.from != run.state || move.move != kMoves[static_cast<size_t>(label.kind)]) continue;
        if ((move.pops() && move.symbol != run.stack.back()) || !guards.holds(move.guard, label)) continue;
        ExplicitRun& next = longer.emplace_back(run);
        next.state = move.to;
        if (move.move == Move::Call) next.stack.push_back(move.symbol);
        if (move.pops()) next.stack.pop_back();
        if (move.weight != 0) next.weights.push_back(move.weight);
      }
    }
    runs = std::move(longer);
  }
  return runs;
}

std::multiset<Words> accepting_weights(const NestedAutomaton& automaton, const Trace& trace, const Guards& guards) {
  std::multiset<Words> weights;
  for (const ExplicitRun& run : all_runs(automaton, trace, guards)) {
    if (automaton.final[run.state]) weights.insert(run.weights);
  }
  return weights;
}

Guard exact_guard(const Event& event, size_t fields, Guards& guards) {
  Guard guard = kAlways;
  for (size_t index = 0; index < fields; ++index) {
    const Slot slot{FieldId(index), event.kind == EventKind::Return ? Source::Return : Source::Own};
    const auto value = event.fields.find(slot.field);
    guard = guards.both(guard, value == event.fields.end()
                                   ? guards.complement(guards.has(slot))
                                   : guards.compare(guards.term(slot), Relation::Equal, guards.term(value->second)));
  }
  return guards.at(NodeKind::MatchedCall, guard);
}

}  // namespace nwp::testing
