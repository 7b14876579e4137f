#include "passes/monitor/plan.h"

#include <fmt/core.h>

#include "ir/shares.h"
#include "passes/logic/survey.h"
#include "passes/monitor/wording.h"
#include "passes/values/compile.h"
#include "runtime/values/codec.h"

// A property's judge says only whether and when it is violated; judges.cpp chooses it. To say more, a report needs
// queries, which are machines that follow each node to see whether it is selected:
//
//   every node["query"] { some ancestor["request"] }
//   offenders:  "query" and no ancestor["request"]      names the nodes
//   tally:      "query"                                 warns if the rule applied to none
//
// No verdict depends on a query, so one that passes its share of the budget is left out: a tally in silence,
// and offenders with a warning.
namespace nwp::passes {

using namespace ir;

namespace {

class Planner {
 public:
  Planner(Translator& translator, Engine engine, std::vector<Diagnostic>& diagnostics)
      : translator_(translator),
        specification_(translator.specification()),
        formulas_(specification_.formulas),
        chooser_(translator, engine),
        engine_(engine),
        diagnostics_(diagnostics) {}

  Plan plan(bool explains) {
    Plan plan{.input = specification_.input};
    std::set<FieldId> fields;
    translator_.budget().begin("compiling the assumption");
    plan.assumptions = chooser_.judges_of_assumptions();
    for (const Assumption& assumption : specification_.assumptions)
      fields.merge(survey(specification_, assumption.formula).fields);
    for (const MachinePlan& judge : plan.assumptions)
      warn_if_late(judge, specification_.assumptions[0].span, "the assumption");
    for (const Property& property : specification_.properties) {
      const std::string subject = fmt::format("`{}`", property.name);
      translator_.budget().begin("compiling " + subject);
      PropertyPlan& own = plan.properties.emplace_back(describe(property, chooser_.judge(property.formula)));
      warn_if_late(own.judge, property.span, subject);
      fields.insert(own.fields.begin(), own.fields.end());
      if (explains) add_queries(property, own);
    }
    if (explains) plan.compared_texts = compared_texts(specification_);
    plan.reads_name = !fields.insert(kNameField).second;
    plan.fields.assign(fields.begin(), fields.end());
    add_value_rules(plan);
    return plan;
  }

 private:
  void warn(Span span, std::string message) {
    diagnostics_.push_back({Diagnostic::Severity::Warning, span, std::move(message)});
  }

  void warn_if_late(const MachinePlan& judge, Span span, const std::string& subject) {
    if (const std::optional<std::string> reason = lateness(judge))
      warn(span, fmt::format("for {}, {}", subject, *reason));
  }

  // The parts of a rule that its judge can tell apart when it fails.
  std::vector<FormulaId> parts_to_blame(FormulaId formula, const MachinePlan& judge) const {
    if (const auto* combination = std::get_if<Combination>(&judge)) {
      return combination->op == Formula::Op::And ? combination->formulas : std::vector{formula};
    }
    const std::vector<FormulaId> failed_by_nodes = offences(formulas_, formula);
    if (std::holds_alternative<ValueMachine>(judge)) {
      return {formulas_[formula].op == Formula::Op::Every && !failed_by_nodes.empty() ? formulas_[formula].operands[1]
                                                                                      : formula};
    }
    return failed_by_nodes.empty() ? conjuncts(formulas_, formula) : failed_by_nodes;
  }

  PropertyPlan describe(const Property& property, MachinePlan judge) const {
    const Survey uses = survey(specification_, property.formula);
    const Formula& formula = formulas_[property.formula];
    const bool forbids_values = formula.op == Formula::Op::Values && formula.most == 0;
    return {.name = property.name,
            .description = property.description,
            .file = specification_.files.empty() ? "" : specification_.files[property.span.file].path,
            .line = line_of(specification_, property.span),
            .parts = rule_parts(specification_, property, parts_to_blame(property.formula, judge)),
            .fields = {uses.fields.begin(), uses.fields.end()},
            .about_order = uses.about_order,
            .has_offenders = forbids_values || !offences(formulas_, property.formula).empty(),
            .compares_times = compares_times(specification_, property.formula),
            .judge = std::move(judge)};
  }

  void add_queries(const Property& property, PropertyPlan& plan) {
    if (plan.has_offenders && !plan.lists_offenders() && !add_offenders(property, plan)) {
      warn(property.span,
           fmt::format(
               "the monitor cannot name the nodes that offend `{}`: that passes the budget, which --budget raises",
               property.name));
    }
    const bool is_too_large = has_judge<ValueMachine>(plan.judge) && lateness(plan.judge);
    for (const FormulaId every : survey(specification_, property.formula).everys) {
      std::optional<Machine> selected = query(is_too_large ? share::kTallyOfTooLarge : share::kTally,
                                              [&] { return std::vector{translator_.selected(every)}; });
      if (selected)
        plan.tallies.push_back({rule_parts(specification_, property, {every})[0].text, std::move(*selected)});
    }
  }

  // One query that tells the parts apart, or else one for each clause. Returns whether they fit the budget.
  bool add_offenders(const Property& property, PropertyPlan& plan) {
    const Formula& formula = formulas_[property.formula];
    const auto all_cases = [&] {
      std::vector<Guard> cases;
      for (const FormulaId part : offences(formulas_, property.formula)) {
        cases.push_back(
            translator_.offending(property.formula, formula.op == Formula::Op::Every ? part : formula.operands[0]));
      }
      return cases;
    };
    const std::vector<FormulaId> clauses = pieces_of(formulas_, property.formula);
    if (!std::holds_alternative<Combination>(plan.judge)) {
      std::optional<Machine> machine =
          query(clauses.empty() ? share::kOffenders : share::kOffendersOfAllClauses, all_cases);
      if (machine) {
        plan.offenders.push_back(std::move(*machine));
        return true;
      }
    }
    for (const FormulaId clause : clauses) {
      std::optional<Machine> machine =
          query(share::kOffenders, [&] { return std::vector{translator_.offending(property.formula, clause)}; });
      if (!machine) {
        plan.offenders.clear();
        return false;
      }
      plan.offenders.push_back(std::move(*machine));
    }
    return !clauses.empty();
    if (!clauses.empty()) plan.parts = rule_parts(specification_, property, clauses);
  }

  std::optional<Machine> query(double portion, const std::function<std::vector<Guard>()>& cases) {
    return attempt(translator_.budget(), portion, [&] {
      return chooser_.with_contexts(translator_.query(cases()), portion * share::kContextsOfQuery);
    });
  }

  // All the ValueMachines become one set of rules, so that they share their selections.
  void add_value_rules(Plan& plan) {
    std::vector<ValueGoal> goals;
    std::set<FieldId> shown{kNameField};
    const auto add_goals = [&](MachinePlan& judge, uint32_t property, bool lists) {
      for_each_judge<ValueMachine>(judge, [&](ValueMachine& machine) {
        machine.root = goals.size();
        goals.push_back({machine.formula, property, lists});
      });
    };
    for (MachinePlan& judge : plan.assumptions) add_goals(judge, runtime::values::kNothing, false);
    for (uint32_t index = 0; index < plan.properties.size(); ++index) {
      PropertyPlan& property = plan.properties[index];
      add_goals(property.judge, index, property.lists_offenders());
      if (has_judge<ValueMachine>(property.judge)) shown.insert(property.fields.begin(), property.fields.end());
    }
    if (goals.empty()) return;
    ValueProgram program = compile_values(specification_, goals,
                                          {.fields = plan.fields,
                                           .shown = {shown.begin(), shown.end()},
                                           .general = engine_ == Engine::General,
                                           .translator = &translator_});
    plan.uses_expressions = !program.rules.expressions.empty();
    plan.value_tests = std::move(program.tests);
    runtime::values::encode(program.rules, plan.value_rules);
  }

  Translator& translator_;
  const Specification& specification_;
  const Formulas& formulas_;
  JudgeChooser chooser_;
  Engine engine_;
  std::vector<Diagnostic>& diagnostics_;
};

}  // namespace

Plan plan_monitor(Translator& translator, Engine engine, bool explains, std::vector<Diagnostic>& diagnostics) {
  return Planner(translator, engine, diagnostics).plan(explains);
}

Diagnostic too_large(const TooLarge& error, Span otherwise, const std::string& subject) {
  return {
      .span = error.span.value_or(otherwise),
      .message =
          fmt::format("{} is too large: the automaton for this formula passes the budget of {}", subject, error.what()),
      .detail = "Use smaller counts or simpler patterns here, split the property, or raise the budget with --budget."};
}

}  // namespace nwp::passes
