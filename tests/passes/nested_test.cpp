#include <gtest/gtest.h>

#include "passes/hedge/run.h"
#include "passes/nested/decide.h"
#include "passes/nested/operations.h"
#include "passes/nested/summarize.h"
#include "passes/proof/realize.h"
#include "tests/passes/random_automaton.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

using namespace ir;
using namespace passes;

TEST(NestedAutomata, OperationsAgreeWithTheDefinitionOfARun) {
  SmallWorld world;
  Guards& guards = world.guards;
  size_t accepted = 0;
  for (const uint64_t seed : seeds(150)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const NestedAutomaton left = world.tame_automaton(random, 1 + seed % 3);
    const NestedAutomaton right = world.random_automaton(random, 3);
    const NestedAutomaton completed = complete(left, guards);
    const NestedAutomaton deterministic = determinize(left, guards);
    const NestedAutomaton opposite = complement(left, guards);
    const NestedAutomaton both = intersection(left, right, guards);
    const NestedAutomaton either = disjoint_union(left, right, world.budget);
    const HedgeAutomaton summarized = summarize(left, guards);
    EXPECT_TRUE(is_deterministic(deterministic, guards));
    for (int round = 0; round < 30; ++round) {
      const Trace trace = small_trace(random, 6);
      const bool in_left = has_accepting_run(left, trace, guards);
      const bool in_right = has_accepting_run(right, trace, guards);
      accepted += in_left ? 1 : 0;
      ASSERT_EQ(accepts(left, trace, guards), in_left);
      ASSERT_FALSE(all_runs(completed, trace, guards).empty());
      ASSERT_EQ(has_accepting_run(completed, trace, guards), in_left);
      ASSERT_LE(all_runs(deterministic, trace, guards).size(), 1);
      ASSERT_EQ(has_accepting_run(deterministic, trace, guards), in_left);
      ASSERT_EQ(has_accepting_run(opposite, trace, guards), !in_left);
      ASSERT_EQ(has_accepting_run(both, trace, guards), in_left && in_right);
      ASSERT_EQ(has_accepting_run(either, trace, guards), in_left || in_right);
      ASSERT_EQ(outcome_of(summarized, trace, guards) == kHolds, in_left);
    }
  }
  EXPECT_GT(accepted, 500);
}

TEST(NestedAutomata, InclusionGivesARealCounterexampleOrThereIsNone) {
  SmallWorld world;
  Guards& guards = world.guards;
  size_t included = 0;
  size_t refuted = 0;
  for (const uint64_t seed : seeds(300)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const NestedAutomaton wanted = seed % 5 == 0 ? universal() : world.random_automaton(random, 1 + seed % 3);
    const NestedAutomaton unwanted = world.tame_automaton(random, 1 + seed % 3);
    const std::optional<Sketch> sketch =
        seed % 5 == 0 ? find_rejected(unwanted, guards) : find_difference(wanted, unwanted, guards);
    ASSERT_EQ(sketch.has_value(),
              find_accepted(intersection(wanted, complement(unwanted, guards), guards), guards).has_value());
    const auto separates = [&](const Trace& trace) {
      return has_accepting_run(wanted, trace, guards) && !has_accepting_run(unwanted, trace, guards);
    };
    ++(sketch ? refuted : included);
    ASSERT_TRUE(!sketch || separates(realize(*sketch, guards).value()));
    for (int round = 0; round < 100 && !sketch; ++round) ASSERT_FALSE(separates(small_trace(random, 6)));
  }
  EXPECT_GT(included, 30);
  EXPECT_GT(refuted, 30);
}

TEST(NestedAutomata, AnAutomatonIsEquivalentToItsDeterminizationAndNotToItsComplement) {
  SmallWorld world;
  size_t compared = 0;
  for (const uint64_t seed : seeds(60)) {
    Random random(seed);
    const NestedAutomaton automaton = world.tame_automaton(random, 3);
    EXPECT_FALSE(find_disagreement(automaton, determinize(automaton, world.guards), world.guards)) << seed;
    EXPECT_TRUE(find_disagreement(automaton, complement(automaton, world.guards), world.guards)) << seed;
    compared += find_accepted(automaton, world.guards) ? 1 : 0;
  }
  EXPECT_GT(compared, 20) << "automata that accept something";
}

TEST(NestedAutomata, AReturnMustFitTheCallThatWasMade) {
  SmallWorld world;
  NestedAutomaton automaton{.symbols = 1, .initial = {0}, .final = {false, false, true}};
  automaton.add({Move::Call, 0, 1, 0, world.compare(Relation::Less, 0)}, world.budget);
  automaton.add({Move::Return, 1, 2, 0, world.compare(Relation::Greater, 0)}, world.budget);
  EXPECT_FALSE(find_accepted(automaton, world.guards));
  automaton.transitions[1].guard = world.compare(Relation::Greater, 0, Source::Return);
  EXPECT_EQ(find_accepted(automaton, world.guards).value().size(), 2);
}

}  // namespace
}  // namespace nwp::testing
