#include <fmt/core.h>
#include <gtest/gtest.h>

#include "passes/hedge/run.h"
#include "passes/logic/survey.h"
#include "passes/monitor/plan.h"
#include "tests/passes/samples.h"
#include "tests/support/evaluator.h"
#include "tests/support/random_trace.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

using namespace ir;
using namespace passes;

TEST(Translation, AutomataAgreeWithTheDirectEvaluator) {
  size_t compiled = 0;
  size_t too_large = 0;
  std::set<Formula::Op> operators;
  std::set<Axis> axes;
  for (const uint64_t seed : seeds(240)) {
    Random random(seed);
    const std::string source = random_source(random, options_for(seed));
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source);
    const Specification specification = specification_of(source);
    for (size_t index = 0; index < specification.formulas.size(); ++index) {
      operators.insert(specification.formulas[FormulaId(index)].op);
      axes.insert(specification.formulas[FormulaId(index)].axis);
    }
    Budget budget(0.1);
    Translator translator(specification, budget);
    for (const Property& property : specification.properties) {
      const auto automaton = attempt(budget, 1, [&] { return translator.closed(property.formula); });
      ++(automaton ? compiled : too_large);
      for (int round = 0; round < 40 && automaton; ++round) {
        const Budget::Allowance allowance(budget);
        const Trace trace = random_trace(specification, random, {.balanced = round % 3 == 0});
        ASSERT_EQ(outcome_of(*automaton, trace, translator.guards()) == kHolds,
                  Evaluator(specification, trace).holds(property.formula))
            << property.name << ", round " << round;
      }
    }
  }
  EXPECT_GT(compiled, 600);
  EXPECT_LT(too_large * 30, compiled);
  EXPECT_EQ(operators.size(), static_cast<size_t>(Formula::Op::Recursive) + 1);
  EXPECT_EQ(axes.size(), static_cast<size_t>(Axis::EarlierNode) + 1);
}

TEST(Translation, GatingChangesNoVerdictAndDelaysNone) {
  size_t gated_automata = 0;
  for (const uint64_t seed : seeds(200)) {
    Random random(seed);
    const std::string source = random_source(random, {.depth = 2 + static_cast<int>(seed % 2),
                                                      .values = seed % 3 == 0,
                                                      .automata = false,
                                                      .assumptions = seed % 5 == 0});
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + source);
    const Specification specification = specification_of(source);
    Budget budget(0.01);
    Translator plain(specification, budget);
    Translator gated(specification, budget, true);
    for (const Property& property : specification.properties) {
      const auto machine = [&](Translator& translator) -> std::optional<Machine> {
        const auto judge =
            attempt(budget, 1, [&] { return JudgeChooser(translator, Engine::Deterministic).judge(property.formula); });
        return judge && !lateness(*judge) ? std::optional(std::get<Machine>(*judge)) : std::nullopt;
      };
      const std::optional<Machine> first = machine(plain);
      const std::optional<Machine> second = machine(gated);
      if (!first || !second || first->automaton.hedges() == second->automaton.hedges()) continue;
      ++gated_automata;
      for (int round = 0; round < 60; ++round) {
        const Budget::Allowance allowance(budget);
        const Trace trace = random_trace(specification, random, {.balanced = round % 2 == 0});
        ASSERT_EQ(outcome_of(first->automaton, trace, plain.guards()),
                  outcome_of(second->automaton, trace, gated.guards()));
        ASSERT_EQ(prospects_of(*first, trace, plain.guards()), prospects_of(*second, trace, gated.guards()))
            << property.name;
      }
    }
  }
  EXPECT_GT(gated_automata, 15);
}

TEST(Translation, LargeRecursiveGroupsAgreeWithTheDirectEvaluator) {
  size_t held = 0;
  size_t asked = 0;
  for (const uint64_t seed : seeds(30)) {
    Random random(seed);
    const size_t count = 4 + seed % 3;
    std::string source = "property p = some root[d0]\n";
    for (size_t at = 0; at < count; ++at) {
      const std::string next = "d" + std::to_string((at + 1) % count);
      const std::string other = "d" + std::to_string(random.below(count));
      source += "let d" + std::to_string(at) + " = " +
                random.pick({"\"a\" or ", "not \"b\" and ", "time > 0 iff ", "has return or not "});
      const char* shape = random.pick(
          {"some child[{0}]\n", "every descendant[{1}] {{ {0} }}\n", "children match ({0}*, ({1} | \"c\")?)\n"});
      source += fmt::format(fmt::runtime(shape), next, other);
    }
    SCOPED_TRACE(source);
    const Specification specification = specification_of(source);
    Budget budget;
    Translator translator(specification, budget);
    const FormulaId formula = specification.properties[0].formula;
    const auto automaton = attempt(budget, 0.05, [&] { return translator.closed(formula); });
    for (int round = 0; round < 60 && automaton; ++round, ++asked) {
      const Trace trace = random_trace(specification, random, {.most_events = 20});
      const bool holds = Evaluator(specification, trace).holds(formula);
      held += holds ? 1 : 0;
      ASSERT_EQ(outcome_of(*automaton, trace, translator.guards()) == kHolds, holds);
    }
  }
  EXPECT_GT(held, 300);
  EXPECT_GT(asked - held, 300);
}

TEST(Translation, AFormulaThatIsTooLargeGetsTheBlame) {
  const std::string inner = "children match (_*, \"a\", _{30})";
  const std::string source = "property p = every node[\"x\"] { some parent[\"y\"] or " + inner + " }";
  const Specification specification = specification_of(source);
  Budget budget(0.02);
  Translator translator(specification, budget);
  try {
    const Budget::Allowance allowance(budget);
    translator.closed(specification.properties[0].formula);
    FAIL() << "it fits the budget";
  } catch (const TooLarge& error) {
    EXPECT_EQ(excerpt(specification, error.span.value_or(Span())), inner);
  }
}

}  // namespace
}  // namespace nwp::testing
