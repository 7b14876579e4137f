#include "passes/monitor/plan.h"

#include <fmt/core.h>

#include "passes/hedge/contexts.h"
#include "passes/hedge/explore.h"
#include "passes/logic/survey.h"
#include "passes/monitor/lazy_machine.h"
#include "passes/monitor/wording.h"
#include "passes/nested/operations.h"

namespace nwp::passes {

using namespace ir;

namespace {

// With another engine to go to, determinization gets only a short try.
constexpr double kFirstTryShare = 0.05;
// So does a formula that can be split, and what only a report needs.
constexpr double kWholeShare = 0.1;
constexpr double kOffenderShare = 0.4;
constexpr double kTallyShare = 0.15;

// The formulas that can be judged one by one in the place of this one.
std::vector<FormulaId> pieces_of(const Formulas& formulas, FormulaId id) {
  const Formula& formula = formulas[id];
  if (formula.op == Formula::Op::And || formula.op == Formula::Op::Or) return flattened(formulas, id, formula.op);
  if (formula.op == Formula::Op::Iff) return formula.operands;
  if (formula.op == Formula::Op::Not)
    return pieces_of(formulas, formula.operands[0]).empty() ? std::vector<FormulaId>() : formula.operands;
  std::vector<FormulaId> clauses = clauses_of(formulas, id);
  return clauses.size() > 1 ? clauses : std::vector<FormulaId>();
}

bool passed_a_budget(const MachinePlan& judge) {
  const auto* machine = std::get_if<Machine>(&judge);
  return machine != nullptr && machine->contexts.ignores_stack;
}

}  // namespace

Diagnostic too_large(const TooLarge& error, Span otherwise, const std::string& subject) {
  return {
      .span = error.span.value_or(otherwise),
      .message =
          fmt::format("{} is too large: the automaton for this formula passes the budget of {}", subject, error.what()),
      .detail = "Use smaller counts or simpler patterns here, split the property, or raise the budget with --budget."};
}

std::optional<std::string> lateness(const MachinePlan& judge) {
  if (std::holds_alternative<Combination>(judge)) {
    return "a verdict may come late: its parts are monitored one by one, since their product passes the budget, which "
           "--budget raises";
  }
  const auto* lazy = std::get_if<LazyMachine>(&judge);
  if (lazy != nullptr && !lazy->exact_trees) {
    const bool holds_late = std::ranges::any_of(
        lazy->ways, [](const auto& way) { return way.outcome == kFails && way.first_unwanted < way.end; });
    return fmt::format("\"{}\" may come late: its hedge relations pass the budget, which --budget raises",
                       holds_late ? "holds" : "violated");
  }
  if (lazy == nullptr && std::get<Machine>(judge).contexts.ignores_stack) {
    return "a verdict may come late: the analysis of its open calls passes the budget, which --budget raises";
  }
  if (lazy != nullptr ? lazy->exact_returns : std::get<Machine>(judge).contexts.exact_returns) return std::nullopt;
  return "a verdict may come late: the solver cannot work out what a call's values leave possible for its return";
}

HedgeAutomaton Planner::automaton(std::optional<FormulaId> formula) {
  const Specification& specification = translator_.specification();
  if (formula) {
    const std::vector<FormulaId> parts = conjuncts(specification.formulas, *formula);
    return under_assumptions(parts.size() == 1 ? translator_.closed(*formula) : translator_.conjunction(parts, true));
  }
  std::vector<FormulaId> assumptions;
  assumptions.reserve(specification.assumptions.size());
  for (const Assumption& assumption : specification.assumptions) assumptions.push_back(assumption.formula);
  return translator_.conjunction(assumptions, false);
}

HedgeAutomaton Planner::under_assumptions(HedgeAutomaton own) {
  if (translator_.specification().assumptions.empty()) return own;
  const HedgeAutomaton assumed = automaton(std::nullopt);
  const auto combine = [](std::span<const Outcome> both) { return both[0] == kHolds ? both[1] : kNoOutcome; };
  return product({&assumed, &own}, combine, translator_.guards());
}

Machine Planner::with_contexts(Machine machine, double share) {
  Guards& guards = translator_.guards();
  std::optional<Contexts> contexts = attempt(guards.budget(), share, [&] {
    return minimize(exact_contexts(machine, translator_.projection(), guards), guards);
  });
  const Budget::Allowance allowance(guards.budget());
  machine.contexts = contexts ? std::move(*contexts) : any_context(machine, guards);
  return machine;
}

LazyMachine Planner::nondeterministic(std::optional<FormulaId> formula) {
  const Specification& specification = translator_.specification();
  std::vector<Difference> holds;
  std::vector<Difference> fails;
  if (formula) {
    holds = goals_.differences(assuming(specification, {{*formula, true}}));
    fails = goals_.differences(assuming(specification, {{*formula, false}}));
  } else {
    // It is of no use to learn early that the assumptions hold, so failing stays possible throughout.
    holds = goals_.differences(assuming(specification, {}));
    fails = {{.wanted = universal()}};
  }
  return lazy_machine(holds, fails, translator_.projection(), translator_.guards());
}

MachinePlan Planner::whole(std::optional<FormulaId> formula, double share) {
  const Specification& specification = translator_.specification();
  Budget& budget = translator_.budget();
  const Budget::Allowance allowance(budget, share);
  if (engine_ == Engine::Nondeterministic) return nondeterministic(formula);

  const auto has_other_engine = [&](Demand demand) {
    return has_nondeterministic_part(specification.formulas, demand.formula);
  };
  const std::vector<Demand> involved = formula ? assuming(specification, {{*formula}}) : assuming(specification, {});
  if (engine_ == Engine::Automatic && std::ranges::any_of(involved, has_other_engine)) {
    std::optional<HedgeAutomaton> small = attempt(budget, kFirstTryShare, [&] { return automaton(formula); });
    if (small) {
      Machine machine = with_contexts({.automaton = *small}, kFirstTryShare);
      if (!machine.contexts.ignores_stack) return machine;
    }
    std::optional<LazyMachine> machine = attempt(budget, share, [&] { return nondeterministic(formula); });
    if (machine && (machine->exact_trees || !small)) return std::move(*machine);
    if (small) return with_contexts({.automaton = std::move(*small)}, share);
  }
  return with_contexts({.automaton = automaton(formula)}, share);
}

Combination Planner::in_pieces(FormulaId formula) {
  const Formulas& formulas = translator_.specification().formulas;
  const bool by_clause = formulas[formula].is_selection();
  Combination result{.op = by_clause ? Formula::Op::And : formulas[formula].op,
                     .formulas = pieces_of(formulas, formula)};
  for (const FormulaId piece : result.formulas) {
    const Budget::Allowance allowance(translator_.budget());
    result.operands.push_back(
        by_clause ? with_contexts({.automaton = under_assumptions(translator_.without_offence(formula, piece))}, 1)
                  : judge(piece));
  }
  return result;
}

MachinePlan Planner::judge(std::optional<FormulaId> formula) {
  if (!formula || pieces_of(translator_.specification().formulas, *formula).empty()) return whole(formula, 1);
  std::optional<MachinePlan> together = attempt(translator_.budget(), 1, [&] { return whole(formula, kWholeShare); });
  if (together && !passed_a_budget(*together)) return std::move(*together);
  if (!together) return in_pieces(*formula);
  std::optional<Combination> apart = attempt(translator_.budget(), 1, [&] { return in_pieces(*formula); });
  return apart ? MachinePlan(std::move(*apart)) : std::move(*together);
}

std::optional<Machine> Planner::query(double share, const std::function<std::vector<Guard>()>& cases) {
  std::optional<Machine> machine = attempt(translator_.budget(), share, [&] { return translator_.query(cases()); });
  if (!machine) return std::nullopt;
  return with_contexts(std::move(*machine), share / 4);
}

PropertyPlan Planner::describe(const Property& property, MachinePlan judge) const {
  const Specification& specification = translator_.specification();
  const Survey uses = survey(specification, property.formula);
  std::vector<FormulaId> parts = offences(specification.formulas, property.formula);
  const bool has_offenders = !parts.empty();
  if (const auto* combination = std::get_if<Combination>(&judge)) {
    parts = combination->op == Formula::Op::And ? combination->formulas : std::vector{property.formula};
  } else if (!has_offenders) {
    parts = conjuncts(specification.formulas, property.formula);
  }
  return {.name = property.name,
          .description = property.description,
          .file = specification.files.empty() ? "" : specification.files[property.span.file].path,
          .line = line_of(specification, property.span),
          .parts = rule_parts(specification, property, parts),
          .fields = {uses.fields.begin(), uses.fields.end()},
          .about_order = uses.about_order,
          .has_offenders = has_offenders,
          .compares_times = compares_times(specification, property.formula),
          .judge = std::move(judge)};
}

void Planner::add_offenders(const Property& property, PropertyPlan& plan) {
  const Specification& specification = translator_.specification();
  const Formula& formula = specification.formulas[property.formula];
  const auto all_cases = [&] {
    std::vector<Guard> cases;
    for (const FormulaId part : offences(specification.formulas, property.formula)) {
      cases.push_back(
          translator_.offending(property.formula, formula.op == Formula::Op::Every ? part : formula.operands[0]));
    }
    return cases;
  };
  const std::vector<FormulaId> clauses = pieces_of(specification.formulas, property.formula);
  if (!std::holds_alternative<Combination>(plan.judge)) {
    std::optional<Machine> machine = query(clauses.empty() ? kOffenderShare : kWholeShare, all_cases);
    if (machine) return plan.offenders.push_back(std::move(*machine));
  }
  for (const FormulaId clause : clauses) {
    std::optional<Machine> machine =
        query(kOffenderShare, [&] { return std::vector{translator_.offending(property.formula, clause)}; });
    if (!machine) return plan.offenders.clear();
    plan.offenders.push_back(std::move(*machine));
  }
  if (!clauses.empty()) plan.parts = rule_parts(specification, property, clauses);
}

void Planner::add_queries(const Property& property, PropertyPlan& plan, std::vector<Diagnostic>& diagnostics) {
  const Specification& specification = translator_.specification();
  if (plan.has_offenders) add_offenders(property, plan);
  if (plan.has_offenders && plan.offenders.empty()) {
    diagnostics.push_back(
        {Diagnostic::Severity::Warning, property.span,
         fmt::format(
             "the monitor cannot name the nodes that offend `{}`: that passes the budget, which --budget raises",
             property.name)});
  }
  for (const FormulaId every : survey(specification, property.formula).everys) {
    std::optional<Machine> selected = query(kTallyShare, [&] { return std::vector{translator_.selected(every)}; });
    if (selected) plan.tallies.push_back({rule_parts(specification, property, {every})[0].text, std::move(*selected)});
  }
}

Plan Planner::plan(bool explains, std::vector<Diagnostic>& diagnostics) {
  const Specification& specification = translator_.specification();
  Plan plan{.input = specification.input};
  std::set<FieldId> fields;
  const auto judged = [&](std::optional<FormulaId> formula, Span span,
                          const std::string& subject) -> std::optional<MachinePlan> {
    translator_.budget().begin("compiling " + subject);
    try {
      MachinePlan result = judge(formula);
      if (const std::optional<std::string> reason = lateness(result)) {
        diagnostics.push_back({Diagnostic::Severity::Warning, span, fmt::format("for {}, {}", subject, *reason)});
      }
      return result;
    } catch (const TooLarge& error) {
      diagnostics.push_back(too_large(error, span, subject));
      return std::nullopt;
    }
  };

  for (const Assumption& assumption : specification.assumptions)
    fields.merge(survey(specification, assumption.formula).fields);
  if (!specification.assumptions.empty()) {
    plan.assumptions = judged(std::nullopt, specification.assumptions[0].span, "the assumption");
    if (!plan.assumptions) return plan;
  }
  for (const Property& property : specification.properties) {
    std::optional<MachinePlan> result = judged(property.formula, property.span, fmt::format("`{}`", property.name));
    if (!result) continue;
    PropertyPlan& own = plan.properties.emplace_back(describe(property, std::move(*result)));
    fields.insert(own.fields.begin(), own.fields.end());
    if (explains) add_queries(property, own, diagnostics);
  }
  if (explains) plan.compared_texts = compared_texts(specification);
  plan.reads_name = !fields.insert(kNameField).second;
  plan.fields.assign(fields.begin(), fields.end());
  return plan;
}

}  // namespace nwp::passes
