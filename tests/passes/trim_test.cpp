#include "passes/nested/trim.h"

#include <gtest/gtest.h>

#include "passes/nested/decide.h"
#include "passes/nested/operations.h"
#include "tests/passes/random_automaton.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

using namespace ir;
using namespace passes;

// Whether the run, which has read `trace`, can still be made to accept.
bool can_go_on(NestedAutomaton automaton, const ExplicitRun& run, const Trace& trace, Guards& guards) {
  std::vector<const Event*> open;
  for (const Event& event : trace) {
    if (event.kind == EventKind::Call) open.push_back(&event);
    if (event.kind == EventKind::Return && !open.empty()) open.pop_back();
  }
  automaton.initial = {run.state};
  for (size_t at = open.size(); at-- > 0;) {
    const uint32_t before = automaton.add_state(false);
    automaton.add({Move::Call, before, automaton.initial[0], run.stack[at], exact_guard(*open[at], 3, guards)},
                  guards.budget());
    automaton.initial = {before};
  }
  return find_accepted(automaton, guards).has_value();
}

bool is_on_an_accepting_run(const NestedAutomaton& automaton, Transition transition, Guards& guards) {
  NestedAutomaton twice = automaton;
  twice.final.insert(twice.final.begin(), automaton.states(), false);
  for (Transition copy : automaton.transitions) {
    copy.from += automaton.states();
    copy.to += automaton.states();
    twice.transitions.push_back(copy);
  }
  transition.to += automaton.states();
  twice.transitions.push_back(transition);
  return find_accepted(twice, guards).has_value();
}

TEST(Trimming, EveryPassKeepsTheAcceptingRunsAndTheirWeights) {
  SmallWorld world;
  Guards& guards = world.guards;
  size_t ambiguous = 0;
  for (const uint64_t seed : seeds(150)) {
    Random random(seed);
    const NestedAutomaton automaton = world.random_automaton(random, 1 + seed % 4);
    const StackCompliant compliant = scompliant(automaton, world.budget);
    const NestedAutomaton extended = extend(compliant, world.budget);
    const std::vector<NestedAutomaton> results = {compliant.automaton,
                                                  retract(extended, world.budget),
                                                  retract(reduce(extended, world.projection, guards), world.budget),
                                                  retract(coreduce(extended, world.projection, guards), world.budget),
                                                  trim(automaton, world.projection, guards),
                                                  without_useless_parts(automaton, world.projection, guards)};
    for (int round = 0; round < 25; ++round) {
      const Trace trace = small_trace(random, 5);
      const std::multiset<Words> weights = accepting_weights(automaton, trace, guards);
      ambiguous += weights.size() > 1 ? 1 : 0;
      for (size_t pass = 0; pass < results.size(); ++pass) {
        ASSERT_EQ(accepting_weights(results[pass], trace, guards), weights) << "seed " << seed << ", pass " << pass;
      }
    }
  }
  EXPECT_GT(ambiguous, 100);
}

TEST(Trimming, LeavesNoDeadEndAndNoIdleTransition) {
  SmallWorld world;
  Guards& guards = world.guards;
  size_t dead_ends_before = 0;
  for (const uint64_t seed : seeds(50)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const NestedAutomaton automaton = world.tame_automaton(random, 2 + seed % 2);
    const NestedAutomaton trimmed = trim(automaton, world.projection, guards);
    const NestedAutomaton deterministic = determinize_and_trim(automaton, world.projection, guards);
    ASSERT_TRUE(is_deterministic(deterministic, guards));
    ASSERT_FALSE(find_disagreement(automaton, deterministic, guards));
    for (int round = 0; round < 10 && !trimmed.transitions.empty(); ++round) {
      ASSERT_TRUE(
          is_on_an_accepting_run(trimmed, trimmed.transitions[random.below(trimmed.transitions.size())], guards));
    }
    for (int round = 0; round < 15; ++round) {
      const Trace trace = small_trace(random, 3);
      for (const ExplicitRun& run : all_runs(automaton, trace, guards))
        dead_ends_before += can_go_on(automaton, run, trace, guards) ? 0 : 1;
      for (const NestedAutomaton* result : {&trimmed, &deterministic}) {
        for (const ExplicitRun& run : all_runs(*result, trace, guards))
          ASSERT_TRUE(can_go_on(*result, run, trace, guards));
      }
    }
  }
  EXPECT_GT(dead_ends_before, 50);
}

TEST(Trimming, CoreduceKeepsDeterminism) {
  SmallWorld world;
  size_t compared = 0;
  for (const uint64_t seed : seeds(30)) {
    Random random(seed);
    const NestedAutomaton automaton = determinize(world.tame_automaton(random, 2), world.guards);
    // Guessing which calls return is what makes `scompliant` nondeterministic, so only well-nested words are kept.
    NestedAutomaton well_nested{.symbols = 2, .initial = {0}, .final = {true, false}};
    for (const uint32_t state : {0, 1}) {
      well_nested.transitions.insert(
          well_nested.transitions.end(),
          {{Move::Event, state, state}, {Move::Call, state, 1, state}, {Move::Return, 1, state, state}});
    }
    const NestedAutomaton input = intersection(automaton, well_nested, world.guards);
    const NestedAutomaton result = coreduce(input, world.projection, world.guards);
    EXPECT_TRUE(is_deterministic(result, world.guards)) << seed;
    EXPECT_FALSE(find_disagreement(input, result, world.guards)) << seed;
    compared += result.transitions.empty() ? 0 : 1;
  }
  EXPECT_GT(compared, 5) << "automata that are not empty";
}

// Caralp, Reynier and Talbot, section 5: after the event, the k-th return must pop the first of two symbols.
NestedAutomaton lower_bound_family(uint32_t k, SmallWorld& world) {
  NestedAutomaton automaton{.symbols = 2, .initial = {k + 1}, .final = std::vector<bool>(k + 2)};
  automaton.final[k] = true;
  automaton.add({Move::Event, k + 1, 0}, world.budget);
  for (const uint32_t symbol : {0, 1}) {
    automaton.add({Move::Call, k + 1, k + 1, symbol, world.compare(Relation::Equal, symbol)}, world.budget);
    for (uint32_t state = 0; state <= k; ++state) {
      if (state != k - 1 || symbol == 0)
        automaton.add({Move::Return, state, std::min(state + 1, k), symbol}, world.budget);
    }
  }
  return automaton;
}

TEST(Trimming, StayingDeterministicCostsExponentiallyManyStates) {
  for (uint32_t k = 1; k <= 8; ++k) {
    SmallWorld world;
    const NestedAutomaton automaton = lower_bound_family(k, world);
    const NestedAutomaton deterministic = determinize_and_trim(automaton, world.projection, world.guards);
    EXPECT_GE(deterministic.states(), 1U << k);
    EXPECT_FALSE(find_disagreement(automaton, deterministic, world.guards));
    EXPECT_LE(trim(automaton, world.projection, world.guards).states(), 8 * (k + 2));
  }
}

}  // namespace
}  // namespace nwp::testing
