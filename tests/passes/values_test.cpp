#include <gtest/gtest.h>

#include "passes/logic/survey.h"
#include "passes/logic/translator.h"
#include "passes/proof/prover.h"
#include "passes/values/cost.h"
#include "passes/values/replay.h"
#include "tests/passes/samples.h"
#include "tests/support/evaluator.h"
#include "tests/support/event_lines.h"
#include "tests/support/random_values.h"
#include "tests/support/rounds.h"

// The engine for values, in this process, against the direct evaluator.
namespace nwp::testing {
namespace {

using namespace ir;

std::vector<passes::ValueGoal> value_goals(const Specification& specification, bool lists) {
  std::vector<passes::ValueGoal> goals;
  for (const Property& property : specification.properties) {
    const Formula& formula = specification.formulas[property.formula];
    const bool has_offenders = !passes::offences(specification.formulas, property.formula).empty() ||
                               (formula.op == Formula::Op::Values && formula.most == 0);
    goals.push_back({.formula = property.formula, .lists = lists && has_offenders});
  }
  return goals;
}

FieldId field_named(const Specification& specification, const std::string& name) {
  return FieldId(std::ranges::find(specification.fields, name, &Field::name) - specification.fields.begin());
}

std::vector<passes::Decision> decisions_on(const Specification& specification, const Trace& trace) {
  return passes::Replayer(specification, value_goals(specification, false), {}).run(trace);
}

// The evaluator's view of one property on one trace.
class Expectation {
 public:
  Expectation(const Specification& specification, FormulaId formula, const Trace& trace)
      : specification_(specification), formula_(formula), trace_(trace), whole_(specification, trace) {}

  void check_verdict(const passes::Decision& decision, Random& random) {
    ASSERT_EQ(decision.holds, whole_.holds(formula_));
    const size_t undecided = decision.at_end ? trace_.size() + 1 : decision.event;
    if (undecided > 0) {
      ASSERT_EQ(Evaluator(specification_, first(undecided - 1)).settled(formula_), std::nullopt)
          << "it is settled by event " << undecided - 1;
    }
    for (size_t more = 0; more < 6 && !decision.at_end; more += 2) {
      const Trace other = random_keyed_trace(specification_, random, more, first(decision.event));
      ASSERT_EQ(Evaluator(specification_, other).holds(formula_), decision.holds)
          << "the verdict at event " << decision.event << " is overturned by\n"
          << to_event_lines(specification_, other);
    }
  }

  void check_offenders(passes::Decision decision) {
    std::ranges::sort(decision.nodes);
    std::ranges::sort(decision.values);
    ASSERT_EQ(decision.nodes, whole_.offenders(formula_).value_or(std::vector<uint64_t>()));
    ASSERT_TRUE(std::ranges::equal(decision.values, whole_.offending_values(formula_).value_or(std::set<Value>())));
  }

 private:
  Trace first(size_t events) const { return {trace_.begin(), trace_.begin() + events}; }

  const Specification& specification_;
  FormulaId formula_;
  const Trace& trace_;
  Evaluator whole_;
};

TEST(Values, VerdictsAreRightAndComeByTheEventThatSettlesThem) {
  size_t compared = 0;
  size_t early = 0;
  std::string ways;
  for (const uint64_t seed : seeds(1000)) {
    Random random(seed);
    const std::string source = random_value_source(random, 3, 2 + static_cast<int>(seed % 2));
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source.substr(source.find("}\n\n", source.find("turns")) + 1));
    const Specification specification = specification_of(source);
    passes::Replayer plain(specification, value_goals(specification, false), {});
    passes::Replayer listing(specification, value_goals(specification, true), {});
    passes::Replayer general(specification, value_goals(specification, true), {.general = true});
    for (const Property& property : specification.properties) {
      for (const std::string& way : passes::cost_of(specification, property.formula, false).ways) ways += way + "\n";
    }
    for (int round = 0; round < 12; ++round) {
      const Trace trace = random_keyed_trace(specification, random, round % 4 == 0 ? 16 : 7);
      const std::array decisions = {plain.run(trace), listing.run(trace), general.run(trace)};
      for (size_t at = 0; at < specification.properties.size(); ++at) {
        Expectation expected(specification, specification.properties[at].formula, trace);
        for (size_t engine = 0; engine < decisions.size(); ++engine) {
          SCOPED_TRACE("p" + std::to_string(at) + ", engine " + std::to_string(engine) + "\n" +
                       to_event_lines(specification, trace));
          const passes::Decision& decision = decisions[engine][at];
          const passes::Decision& first = decisions[0][at];
          const bool is_checked = engine > 0 && std::tie(decision.holds, decision.event, decision.at_end) ==
                                                    std::tie(first.holds, first.event, first.at_end);
          if (!is_checked) expected.check_verdict(decision, random);
          if (engine > 0) expected.check_offenders(decision);
          ASSERT_FALSE(HasFailure());
        }
        ++compared;
        early += decisions[0][at].at_end ? 0 : 1;
      }
    }
  }
  EXPECT_GE(compared, 36000);
  EXPECT_GT(early * 5, compared);
  for (const char* way :
       {"each is tried\n", "once it has a node", "only those that can count", "those of the children", "a walk upward",
        "a register for each key", "one result for each key", "passed outward", "in each frame", "stored, by key",
        "as they come, by key", "within a window", "until a deadline"}) {
    EXPECT_NE(ways.find(way), std::string::npos) << way;
  }
}

// Traces that are too long for the evaluator: tables grow and nodes are forgotten.
TEST(Values, TheUsualShapesAgreeWithTheGeneralWayOnLongTraces) {
  size_t offenders = 0;
  for (const uint64_t seed : seeds(400)) {
    Random random(seed);
    const std::string source = random_value_source(random, 3, 2);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source);
    const Specification specification = specification_of(source);
    Trace trace;
    while (trace.size() < 150) trace = random_keyed_trace(specification, random, 30, std::move(trace));
    const auto special = passes::Replayer(specification, value_goals(specification, true), {}).run(trace);
    const auto general =
        passes::Replayer(specification, value_goals(specification, true), {.general = true}).run(trace);
    for (size_t at = 0; at < special.size(); ++at) {
      ASSERT_EQ(special[at].holds, general[at].holds) << "p" << at;
      ASSERT_TRUE(std::ranges::is_permutation(special[at].nodes, general[at].nodes)) << "p" << at;
      ASSERT_TRUE(std::ranges::is_permutation(special[at].values, general[at].values)) << "p" << at;
      offenders += special[at].nodes.size();
    }
  }
  EXPECT_GT(offenders, 2000);
}

// With the tests that generated code would work out, so that most events never become nodes.
TEST(Values, FastPathsAgreeWithTheGeneralWayAndTheEvaluator) {
  std::map<runtime::values::Selector::Shortcut, size_t> taken;
  for (const uint64_t seed : seeds(400)) {
    Random random(seed);
    const std::string source = random_value_source(random, 4, 2, 100);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source.substr(source.find("}\n\n", source.find("turns")) + 1));
    const Specification specification = specification_of(source);
    Budget budget;
    passes::Translator translator(specification, budget);
    passes::Replayer plain(specification, value_goals(specification, false), {.translator = &translator});
    passes::Replayer listing(specification, value_goals(specification, true), {.translator = &translator});
    passes::Replayer general(specification, value_goals(specification, true), {.general = true});
    for (const auto& selector :
         passes::compile_values(specification, value_goals(specification, false), {}).rules.selectors)
      ++taken[selector.shortcut];
    for (int round = 0; round < 10; ++round) {
      const bool is_long = round == 0;
      Trace trace = random_keyed_trace(specification, random, 10);
      while (is_long && trace.size() < 120) trace = random_keyed_trace(specification, random, 30, std::move(trace));
      const std::array fast = {plain.run(trace), listing.run(trace)};
      const auto slow = general.run(trace);
      for (size_t at = 0; at < slow.size(); ++at) {
        SCOPED_TRACE("p" + std::to_string(at) + "\n" + to_event_lines(specification, trace));
        for (const auto& decisions : fast) {
          ASSERT_EQ(decisions[at].holds, slow[at].holds);
          ASSERT_EQ(std::tie(decisions[at].event, decisions[at].at_end),
                    std::tie(fast[0][at].event, fast[0][at].at_end));
        }
        ASSERT_TRUE(std::ranges::is_permutation(fast[1][at].nodes, slow[at].nodes));
        ASSERT_TRUE(std::ranges::is_permutation(fast[1][at].values, slow[at].values));
        if (!is_long)
          Expectation(specification, specification.properties[at].formula, trace).check_verdict(fast[0][at], random);
        ASSERT_FALSE(HasFailure());
      }
    }
  }
  using enum runtime::values::Selector::Shortcut;
  for (const auto shortcut : {Screen, Register, Frame, Obligations, KeyStates}) EXPECT_GT(taken[shortcut], 50);
}

TEST(Values, AnUnknownKeyDelaysNoVerdictHoweverManyNodesCameBefore) {
  const Specification specification = specification_of(R"(
    field k: int
    field j: int
    property by_key = every node["b"] as x { some earlier node["a" and j == x.j and k == x.return.k] }
    property by_order = every node["b"] as x { some earlier sibling["a" and j >= x.j and k == x.return.k] }
    property by_count = every node["b"] as x { at least 201 earlier nodes["a" and k == x.return.k] })");
  const FieldId k = field_named(specification, "k");
  const FieldId j = field_named(specification, "j");
  Trace trace;
  for (int64_t at = 0; at < 200; ++at)
    trace.push_back({EventKind::Event, {{kNameField, std::string("a")}, {k, at}, {j, at}}});
  trace.push_back({EventKind::Call, {{kNameField, std::string("b")}, {j, int64_t{200}}}});
  trace.push_back({EventKind::Return, {{k, int64_t{3}}}});
  for (const passes::Decision& decision : decisions_on(specification, trace)) {
    EXPECT_FALSE(decision.holds);
    EXPECT_EQ(decision.event, 201);
  }
}

TEST(Values, AnUnknownWitnessDelaysNoVerdict) {
  const Specification specification = specification_of(R"(
    field k: int
    property p = every node["b"] { some value v of k { return.k == v and some earlier node[k == v and k > v] } })");
  const FieldId k = field_named(specification, "k");
  const Trace trace = {{EventKind::Event, {{k, int64_t{1}}}},
                       {EventKind::Call, {{kNameField, std::string("b")}}},
                       {EventKind::Return, {{k, int64_t{1}}}}};
  const passes::Decision decision = decisions_on(specification, trace)[0];
  EXPECT_FALSE(decision.holds);
  EXPECT_EQ(decision.event, 2);
}

TEST(Values, AKeyThatIsKnownBeforeItsNodeEndsDelaysNoVerdict) {
  const Specification specification = specification_of(R"(
    field k: int
    property p = some value v of k { some node[k == v] { v > 0 iff some descendant } })");
  const FieldId k = field_named(specification, "k");
  const Trace trace = {{EventKind::Call, {{k, int64_t{1}}}}, {EventKind::Event, {}}, {EventKind::Return, {}}};
  const passes::Decision decision = decisions_on(specification, trace)[0];
  EXPECT_TRUE(decision.holds);
  EXPECT_EQ(decision.event, 2);
}

TEST(Values, ABodyThatAlwaysHoldsDoesNotOutliveItsDeadline) {
  const Specification specification = specification_of(R"(
    assume time_ordered
    property p = some node as x { every later node[time <= x.time] { true } })");
  const FieldId time = field_named(specification, "time");
  const Trace trace = {{EventKind::Event, {{time, int64_t{1}}}}, {EventKind::Event, {{time, int64_t{2}}}}};
  const passes::Decision decision = decisions_on(specification, trace)[0];
  EXPECT_TRUE(decision.holds);
  EXPECT_FALSE(decision.at_end);
}

TEST(Values, AKeyMayMixAReturnFieldWithAValue) {
  const Specification specification = specification_of(R"(
    field k: int
    property p = some value v of k { some node as x { some earlier node[k == x.return.k + v] } })");
  const FieldId k = field_named(specification, "k");
  const Trace trace = {{EventKind::Event, {{k, int64_t{5}}}},
                       {EventKind::Call, {{k, int64_t{2}}}},
                       {EventKind::Return, {{k, int64_t{3}}}}};
  const passes::Decision decision = decisions_on(specification, trace)[0];
  EXPECT_TRUE(decision.holds);
  EXPECT_EQ(decision.event, 3);
}

TEST(Values, NoProofIsFalse) {
  size_t proved = 0;
  size_t refuted = 0;
  for (const uint64_t seed : seeds(30)) {
    Random random(seed);
    std::string source = random_value_source(random, 2, 2);
    source += "assert p0 and p1 implies p1\nassert p0 implies p1\nassert p0\nassert not p1\n";
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source);
    const Specification specification = specification_of(source);
    Budget budget(0.02);
    passes::Prover prover(specification, budget);
    for (const Claim& claim : specification.claims) {
      const passes::Search search = prover.find(passes::assuming(specification, {{claim.formula, false}}), {}, 0.2);
      proved += search.impossible() ? 1 : 0;
      refuted += search.found() ? 1 : 0;
      Evaluator found(specification, search.trace);
      ASSERT_TRUE(!search.found() || (found.assumptions_hold() && !found.holds(claim.formula)));
      for (int round = 0; round < 60 && search.impossible(); ++round) {
        const Trace trace = random_keyed_trace(specification, random, round % 8);
        ASSERT_TRUE(Evaluator(specification, trace).holds(claim.formula)) << to_event_lines(specification, trace);
      }
    }
  }
  EXPECT_GT(proved, 25);
  EXPECT_GT(refuted, 50);
}

TEST(Values, ClaimsFollowKeyByKeyAndFromTheirBooleanStructure) {
  const Specification specification = specification_of(R"(
    field k: int
    field j: int
    let closed(key: field) = every node["open"] as o { some later node["close" and key == o.key] }
    assert closed(k) iff every node["open"] as other { some later node["close" and k == other.k] }
    assert closed(k) implies every node["open" and j > 0] as o { some later node["close" and k == o.k] }
    assert every value v of k { at most 1 node[k == v] } implies every value w of k { at most 2 nodes["a" and k == w] }
    assert every value v of k { v > 5 implies no node["a" and k == v] }
      implies every value v of k { v > 7 implies no node["a" and k == v] }
    assert every value v of k { every value w of j { no node[k == v and j == w] } }
      implies every value v of k { every value w of j { no node["a" and k == v and j == w] } }
    assert no node[has k or has return.k] implies no value v of k { v > 0 }
    assert not (sum(nodes, k) > 3 and not sum(nodes, k) > 3))");
  Budget budget;
  passes::Prover prover(specification, budget);
  for (const Claim& claim : specification.claims) {
    EXPECT_TRUE(prover.find({{claim.formula, false}}).impossible()) << passes::excerpt(specification, claim.span);
  }
}

}  // namespace
}  // namespace nwp::testing
