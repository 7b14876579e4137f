#include "passes/monitor/plan.h"

#include <fmt/core.h>

#include "passes/hedge/contexts.h"
#include "passes/hedge/explore.h"
#include "passes/logic/survey.h"
#include "passes/monitor/lazy_machine.h"
#include "passes/nested/operations.h"

namespace nwp::passes {

using namespace ir;

namespace {

// With another engine to go to, determinization gets only a short try.
constexpr double kFirstTryShare = 0.05;
constexpr double kQueryShare = 0.5;

}  // namespace

Diagnostic too_large(const TooLarge& error, Span otherwise, const std::string& subject) {
  return {
      .span = error.span.value_or(otherwise),
      .message =
          fmt::format("{} is too large: the automaton for this formula passes the budget of {}", subject, error.what()),
      .detail = "Use smaller counts or simpler patterns here, split the property, or raise the budget with --budget."};
}

std::optional<std::string> lateness(const Judge& judge) {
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
  std::vector<FormulaId> assumptions;
  assumptions.reserve(specification.assumptions.size());
  for (const Assumption& assumption : specification.assumptions) assumptions.push_back(assumption.formula);
  HedgeAutomaton assumed = translator_.conjunction(assumptions, false);
  if (!formula) return assumed;

  const std::vector<FormulaId> parts = conjuncts(specification.formulas, *formula);
  HedgeAutomaton own = parts.size() == 1 ? translator_.closed(*formula) : translator_.conjunction(parts, true);
  if (assumptions.empty()) return own;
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

Judge Planner::judge(std::optional<FormulaId> formula) {
  const Specification& specification = translator_.specification();
  Budget& budget = translator_.budget();
  const Budget::Allowance allowance(budget);
  if (engine_ == Engine::Nondeterministic) return nondeterministic(formula);

  const auto has_other_engine = [&](Demand demand) {
    return has_nondeterministic_part(specification.formulas, demand.formula);
  };
  const std::vector<Demand> involved = formula ? assuming(specification, {{*formula}}) : assuming(specification, {});
  if (engine_ == Engine::Deterministic || std::ranges::none_of(involved, has_other_engine)) {
    return with_contexts({.automaton = automaton(formula)}, 1);
  }
  std::optional<HedgeAutomaton> small = attempt(budget, kFirstTryShare, [&] { return automaton(formula); });
  if (small) {
    Machine machine = with_contexts({.automaton = std::move(*small)}, kFirstTryShare);
    if (!machine.contexts.ignores_stack) return machine;
  }
  try {
    const Budget::Allowance second(budget);
    LazyMachine machine = nondeterministic(formula);
    if (machine.exact_trees || !small) return machine;
  } catch (const TooLarge&) {
    return with_contexts({.automaton = automaton(formula)}, 1);
  }
  return with_contexts({.automaton = automaton(formula)}, 1);
}

std::optional<Machine> Planner::query(const std::function<std::vector<Guard>()>& cases) {
  std::optional<Machine> machine = attempt(translator_.budget(), 1, [&] { return translator_.query(cases()); });
  if (!machine) return std::nullopt;
  return with_contexts(std::move(*machine), kQueryShare);
}

PropertyPlan Planner::describe(const Property& property) const {
  const Specification& specification = translator_.specification();
  const Survey uses = survey(specification, property.formula);
  PropertyPlan plan{.name = property.name,
                    .description = property.description,
                    .file = specification.files.empty() ? "" : specification.files[property.span.file].path,
                    .line = line_of(specification, property.span),
                    .fields = {uses.fields.begin(), uses.fields.end()},
                    .about_order = uses.about_order};
  std::vector<FormulaId> parts = offences(specification.formulas, property.formula);
  plan.has_offenders = !parts.empty();
  if (parts.empty()) parts = conjuncts(specification.formulas, property.formula);
  for (const FormulaId part : parts) plan.parts.push_back(excerpt(specification, specification.formulas.span(part)));
  return plan;
}

void Planner::add_queries(const Property& property, PropertyPlan& plan, std::vector<Diagnostic>& diagnostics) {
  const Specification& specification = translator_.specification();
  Guards& guards = translator_.guards();
  const Formula& formula = specification.formulas[property.formula];
  if (plan.has_offenders) {
    plan.offenders = query([&] {
      const Guard filter = translator_.guard(formula.operands[0]);
      if (formula.op == Formula::Op::Count) return std::vector{filter};
      std::vector<Guard> cases;
      for (const FormulaId part : offences(specification.formulas, property.formula)) {
        cases.push_back(guards.without(filter, translator_.guard(part)));
      }
      return cases;
    });
  }
  if (plan.has_offenders && !plan.offenders) {
    diagnostics.push_back(
        {Diagnostic::Severity::Warning, property.span,
         fmt::format(
             "the monitor cannot name the nodes that offend `{}`: that passes the budget, which --budget raises",
             property.name)});
  }
  for (const FormulaId every : survey(specification, property.formula).everys) {
    std::optional<Machine> selected = query([&] { return std::vector{translator_.selected(every)}; });
    if (selected)
      plan.tallies.push_back({excerpt(specification, specification.formulas.span(every)), std::move(*selected)});
  }
}

Plan Planner::plan(bool explains, std::vector<Diagnostic>& diagnostics) {
  const Specification& specification = translator_.specification();
  Plan plan{.input = specification.input};
  std::set<FieldId> fields;
  const auto judged = [&](std::optional<FormulaId> formula, Span span,
                          const std::string& subject) -> std::optional<Judge> {
    translator_.budget().begin("compiling " + subject);
    try {
      Judge result = judge(formula);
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
    std::optional<Judge> result = judged(property.formula, property.span, fmt::format("`{}`", property.name));
    if (!result) continue;
    PropertyPlan& own = plan.properties.emplace_back(describe(property));
    own.judge = std::move(*result);
    fields.insert(own.fields.begin(), own.fields.end());
    if (explains) add_queries(property, own, diagnostics);
  }
  plan.reads_name = !fields.insert(kNameField).second;
  plan.fields.assign(fields.begin(), fields.end());
  return plan;
}

}  // namespace nwp::passes
