#include <gmock/gmock.h>

#include "ir/trace_text.h"
#include "passes/check.h"
#include "passes/diff.h"
#include "passes/dump.h"
#include "tests/passes/samples.h"
#include "tests/support/evaluator.h"
#include "tests/support/event_lines.h"
#include "tests/support/random_trace.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

using namespace ir;
using namespace passes;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::vector<std::string> findings_of(const std::string& source, double scale = 1) {
  Budget budget(scale);
  std::vector<std::string> messages;
  for (const Finding& finding : check(specification_of(source), budget)) {
    messages.push_back(finding.diagnostic.message + "\n" + finding.diagnostic.detail);
  }
  return messages;
}

// The same trace, with the field numbers of another file.
Trace for_other(const Trace& trace, const std::vector<Field>& fields, const Specification& other) {
  const std::map<std::string, Trace> traces = from_event_lines(other, event_lines(trace, fields, std::nullopt));
  return traces.empty() ? Trace() : traces.begin()->second;
}

bool allows(const Specification& policy, const Trace& trace) {
  Evaluator evaluator(policy, trace);
  return evaluator.assumptions_hold() &&
         std::ranges::all_of(policy.properties, [&](const Property& one) { return evaluator.holds(one.formula); });
}

TEST(Proofs, ExamplesAreRealAndProofsAreNeverRefuted) {
  size_t proved = 0;
  size_t unknown = 0;
  size_t asked = 0;
  for (const uint64_t seed : seeds(60)) {
    Random random(seed);
    const std::string source = random_source(random, options_for(seed));
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source);
    const Specification specification = specification_of(source);
    for (const Property& property : specification.properties) {
      Budget budget;
      const Examples examples = examples_of(specification, property.formula, budget);
      const auto shows = [&](const Trace& trace, bool holds) {
        Evaluator evaluator(specification, trace);
        return evaluator.assumptions_hold() && evaluator.holds(property.formula) == holds;
      };
      for (const bool holds : {true, false}) {
        const std::optional<Trace>& example = holds ? examples.satisfying : examples.violating;
        const bool never = holds ? examples.never_holds : examples.never_fails;
        ++asked;
        proved += never ? 1 : 0;
        unknown += never || example ? 0 : 1;
        ASSERT_TRUE(!example || shows(*example, holds)) << property.name;
        for (int round = 0; round < 100 && never; ++round)
          ASSERT_FALSE(shows(random_trace(specification, random), holds)) << property.name;
      }
    }
  }
  EXPECT_GT(proved, 5);
  EXPECT_LT(unknown * 30, asked);
}

TEST(Proofs, ACounterexampleIsAShortTreeWithValues) {
  EXPECT_THAT(
      findings_of("field n: int\nassume every node { is call iff has return }\n"
                  "assert no node[\"f\" and n == 7 and return.n == n + 1 and some child[\"g\"]]"),
      ElementsAre("this assert fails\nA counterexample:\n  call \"f\" (n = 7, return.n = 8) {\n    event \"g\"\n  }"));
}

TEST(Proofs, WarnsOfRulesThatCannotBeMeant) {
  EXPECT_THAT(findings_of("property p = some node[is event and some child]"),
              ElementsAre(HasSubstr("`p` never holds")));
  EXPECT_THAT(findings_of("property p = every node[some parent] { some ancestor }"),
              ElementsAre(HasSubstr("`p` never fails")));
  EXPECT_THAT(findings_of("property p = some node and every node { every child[\"a\" and \"b\"] { time > 0 } }"),
              ElementsAre(HasSubstr("the filter of this `every` matches no node")));
  EXPECT_THAT(findings_of("assume some node\nassume no root\nproperty p = no node[\"a\"]"),
              ElementsAre(HasSubstr("no trace meets the assumptions")));
  EXPECT_THAT(findings_of("property p = some node[\"a\"]\nproperty other = no node[\"z\"]\n"
                          "property q = every node[\"a\"] { some child[\"b\"] }\nproperty r = no node[\"b\"]"),
              ElementsAre(HasSubstr("`p`, `q` and `r` contradict each other")));
  EXPECT_THAT(findings_of("property p = every node[\"a\"] { some child[\"b\"] }\nproperty q = some node[\"a\"]"),
              IsEmpty());
}

TEST(Proofs, SaysWhenVerdictsMayComeLate) {
  EXPECT_THAT(findings_of("property p = no node[name == parent.name]"), ElementsAre(HasSubstr("neighbours' fields")));
  EXPECT_THAT(findings_of("property p = every node[\"x\"] { ancestors match (_{14}, \"a\", _*) }", 0.02),
              ::testing::Contains(::testing::AnyOf(HasSubstr("may come late"), HasSubstr("too large"))));
}

TEST(Proofs, NeighboursAreTiedToTheirNodes) {
  EXPECT_THAT(findings_of("assert no root[has parent.name]"), IsEmpty());
  EXPECT_THAT(findings_of("assert every node[parent.name == \"a\"] { some ancestor[\"a\"] }"), IsEmpty());
  EXPECT_THAT(findings_of("assert no node[time < previous.return.time]"), ElementsAre(HasSubstr("A counterexample")));
  // This is true, but only because the two tests read one value.
  EXPECT_THAT(findings_of("assert no node[\"a\" and some child[\"b\" and name == parent.name]]"),
              ElementsAre(HasSubstr("cannot decide")));
}

TEST(Proofs, PassingTheBudgetIsNotAProof) {
  EXPECT_THAT(findings_of("assert every node { children match (_*, \"a\", _{30}) implies some child }", 0.01),
              ElementsAre(HasSubstr("cannot decide")));
}

TEST(Diff, EachTraceSeparatesThePolicies) {
  size_t traces = 0;
  for (const uint64_t seed : seeds(25)) {
    Random random(seed);
    const SourceOptions options{.depth = 1 + static_cast<int>(seed % 2), .properties = 2, .assumptions = seed % 3 == 0};
    const Specification before = specification_of(random_source(random, options));
    const Specification after = specification_of(random_source(random, options));
    Budget budget(0.1);
    const PolicyDifference found = diff(before, after, budget);
    for (const bool now_allowed : {false, true}) {
      const auto separates = [&](const Trace& trace, const std::vector<Field>& fields) {
        return allows(after, for_other(trace, fields, after)) == now_allowed &&
               allows(before, for_other(trace, fields, before)) != now_allowed;
      };
      const std::vector<PolicyDifference::Change>& changes = now_allowed ? found.newly_allowed : found.newly_forbidden;
      for (const PolicyDifference::Change& change : changes) {
        traces += change.trace ? 1 : 0;
        EXPECT_TRUE(!change.trace || separates(*change.trace, found.fields)) << seed;
      }
      for (int round = 0; round < 50 && changes.empty(); ++round)
        EXPECT_FALSE(separates(random_trace(before, random), before.fields)) << seed;
    }
    const PolicyDifference none = diff(before, before, budget);
    EXPECT_TRUE(none.newly_allowed.empty() && none.newly_forbidden.empty());
  }
  EXPECT_GT(traces, 20);
}

TEST(Diff, ARecursiveDefinitionIsComparedByItsBody) {
  const auto policy = [](const std::string& leaf) {
    return specification_of("let good = " + leaf + " and every child { good }\nproperty p = every root { good }");
  };
  Budget budget;
  const PolicyDifference found = diff(policy("(\"a\" or \"b\")"), policy("\"a\""), budget);
  EXPECT_EQ(found.newly_forbidden.size(), 1);
  EXPECT_THAT(found.newly_allowed, IsEmpty());
}

TEST(Dump, TextReadsBackWithTheSameMeaningAfterEveryPass) {
  std::map<std::string_view, size_t> compared;
  for (const uint64_t seed : seeds(72)) {
    Random random(seed);
    SourceOptions options = options_for(seed / dump_passes().size());
    options.depth = std::min(options.depth, 2);
    const std::string source = random_source(random, options);
    const Specification original = specification_of(source);
    const std::string_view pass = dump_passes()[seed % dump_passes().size()];
    for (const Property& property : original.properties) {
      Budget budget(0.002);
      const auto text =
          attempt(budget, 1, [&] { return dump(original, property, pass, DumpForm::Text, Engine::Automatic, budget); });
      if (!text) continue;
      SCOPED_TRACE("seed " + std::to_string(seed) + ", " + property.name + "\n" + source);
      const Specification copy = specification_of(*text);
      ++compared[pass];
      for (int round = 0; round < 15; ++round) {
        const Trace trace = random_trace(original, random, {.most_events = 6});
        const Trace same = for_other(trace, original.fields, copy);
        Evaluator first(original, trace);
        Evaluator second(copy, same);
        ASSERT_EQ(first.assumptions_hold(), second.assumptions_hold());
        ASSERT_TRUE(!first.assumptions_hold() ||
                    first.holds(property.formula) == second.holds(copy.properties[0].formula));
      }
    }
  }
  for (const std::string_view pass : dump_passes()) EXPECT_GT(compared[pass], 5) << pass;
}

}  // namespace
}  // namespace nwp::testing
