#include "passes/judge.h"

#include "ir/parts.h"
#include "passes/hedge/run.h"
#include "passes/monitor/judges.h"
#include "passes/values/replay.h"

namespace nwp::passes {

using namespace ir;

namespace {

bool is_sooner(const Decision& left, const Decision& right) {
  return std::pair(left.at_end, left.event) < std::pair(right.at_end, right.event);
}

Decision combined(Formula::Op op, const std::vector<Decision>& operands) {
  Decision last = std::ranges::max(operands, is_sooner);
  if (op == Formula::Op::Not) last.holds = !last.holds;
  if (op == Formula::Op::Iff) last.holds = operands[0].holds == operands[1].holds;
  if (op == Formula::Op::Not || op == Formula::Op::Iff) return last;
  const Decision* first_decisive = nullptr;
  for (const Decision& operand : operands) {
    const bool decides = operand.holds == (op == Formula::Op::Or);
    if (decides && (first_decisive == nullptr || is_sooner(operand, *first_decisive))) first_decisive = &operand;
  }
  return first_decisive != nullptr ? *first_decisive : last;
}

// Nothing if a nondeterministic machine is involved, since those run only in monitors.
std::optional<Decision> decision_of(const MachinePlan& judge, const Trace& trace, Translator& translator) {
  using Result = std::optional<Decision>;
  const auto of_machine = [&](const Machine& machine) -> Result {
    const std::vector<Outcome> prospects = prospects_of(machine, trace, translator.guards());
    return Decision{outcome_of(machine.automaton, trace, translator.guards()) == kHolds, prospects.size() - 1,
                    is_undecided(prospects.back())};
  };
  const auto of_values = [&](const ValueMachine& machine) -> Result {
    return Replayer(translator.specification(), {{machine.formula}}, {}).run(trace)[0];
  };
  const auto of_combination = [&](const Combination& combination) -> Result {
    std::vector<Decision> operands;
    for (const MachinePlan& operand : combination.operands) {
      Result decision = decision_of(operand, trace, translator);
      if (!decision) return std::nullopt;
      operands.push_back(std::move(*decision));
    }
    return combined(combination.op, operands);
  };
  return std::visit(Overloaded{of_machine, of_values, of_combination, [](const LazyMachine&) { return Result(); }},
                    judge);
}

}  // namespace

Judgement judge(const Specification& specification, FormulaId formula, const Trace& trace, Budget& budget) {
  std::vector<ValueGoal> goals{{formula}};
  for (const Assumption& assumption : specification.assumptions) goals.push_back({assumption.formula});
  const std::vector<Decision> truths = Replayer(specification, goals, {.assumes_nothing = true}).run(trace);
  const bool assumed = std::all_of(truths.begin() + 1, truths.end(), [](const Decision& each) { return each.holds; });

  const Budget::Allowance allowance(budget);
  Translator translator(specification, budget);
  JudgeChooser chooser(translator, Engine::Automatic);
  const MachinePlan timed = assumed ? chooser.judge(formula) : Combination{.operands = chooser.judges_of_assumptions()};
  const std::optional<Decision> decision = decision_of(timed, trace, translator);
  return {.verdict = !assumed          ? Judgement::Verdict::BreaksAssumptions
                     : truths[0].holds ? Judgement::Verdict::Holds
                                       : Judgement::Verdict::Violated,
          .event = decision ? decision->event : trace.size(),
          .at_end = !decision || decision->at_end,
          .timed = decision.has_value()};
}

}  // namespace nwp::passes
