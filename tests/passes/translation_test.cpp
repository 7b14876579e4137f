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
  EXPECT_LT(too_large * 30, compiled);
  EXPECT_EQ(operators.size(), static_cast<size_t>(Formula::Op::Recursive) + 1);
  EXPECT_EQ(axes.size(), static_cast<size_t>(Axis::EarlierNode) + 1);
}

TEST(Translation, AFormulaThatIsTooLargeGetsTheBlame) {
  const std::string inner = "children match (_*, \"a\", _{30})";
  const std::string source = "property p = every node[\"x\"] { some parent[\"y\"] or " + inner + " }";
  const Specification specification = specification_of(source);
  Budget budget(0.02);
  Translator translator(specification, budget);
  std::vector<Diagnostic> diagnostics;
  Planner(translator, Engine::Automatic).plan(true, diagnostics);
  ASSERT_EQ(diagnostics.size(), 1);
  EXPECT_EQ(diagnostics[0].severity, Diagnostic::Severity::Error);
  EXPECT_EQ(excerpt(specification, diagnostics[0].span), inner);
}

}  // namespace
}  // namespace nwp::testing
