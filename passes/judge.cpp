#include "passes/judge.h"

#include "passes/hedge/run.h"
#include "passes/monitor/plan.h"

namespace nwp::passes {

using namespace ir;

Judgement judge(const Specification& specification, FormulaId formula, const Trace& trace, Budget& budget) {
  const Budget::Allowance allowance(budget);
  Translator translator(specification, budget);
  Planner planner(translator, Engine::Automatic);
  const auto meets = [&](Demand demand) { return planner.goals().meets(trace, demand); };
  const bool assumed = std::ranges::all_of(assuming(specification, {}), meets);
  Judgement result{.verdict = !assumed           ? Judgement::Verdict::BreaksAssumptions
                              : meets({formula}) ? Judgement::Verdict::Holds
                                                 : Judgement::Verdict::Violated,
                   .event = trace.size(),
                   .at_end = true};
  const MachinePlan machine = planner.judge(assumed ? std::optional(formula) : std::nullopt);
  result.timed = std::holds_alternative<Machine>(machine);
  if (!result.timed) return result;
  const std::vector<Outcome> prospects = prospects_of(std::get<Machine>(machine), trace, translator.guards());
  result.event = prospects.size() - 1;
  result.at_end = is_undecided(prospects.back());
  return result;
}

}  // namespace nwp::passes
