#include "passes/monitor/judges.h"

#include <fmt/core.h>

#include <cassert>

#include "ir/guards/solver.h"
#include "ir/parts.h"
#include "ir/shares.h"
#include "passes/hedge/contexts.h"
#include "passes/hedge/explore.h"
#include "passes/logic/survey.h"
#include "passes/monitor/lazy_machine.h"
#include "passes/nested/operations.h"

// Every judge gives right verdicts. They differ in how soon those come, and in what an event costs: a deterministic
// machine with exact contexts is both the earliest and the fastest, but it can be exponentially large. So each kind is
// tried within a budget, from the best down, and a try that fails takes nothing from the next one's allowance:
//
//   every node["a"] { some later node["b"] }              one deterministic machine
//   P1 and P2 and ... and P30                             their product is too large: one machine for each
//   every node["a"] { at most 100 later node["b"] }       no machine is small enough: the engine for values
//
// The last resort takes any formula, so there is always a judge; `lateness` says what has been given up. Only the
// guards of a single node can still pass the budget, when code is generated for them.
namespace nwp::passes {

using namespace ir;

namespace {

bool lacks_contexts(const MachinePlan& judge) {
  const auto* machine = std::get_if<Machine>(&judge);
  return machine != nullptr && machine->contexts.ignores_stack;
}

std::optional<std::string> late_because(bool is_late, std::string_view reason) {
  return is_late ? std::optional(fmt::format("a verdict may come late: {}", reason)) : std::nullopt;
}

// For the contexts of a machine, or a lazy machine.
template <class Analysis>
std::optional<std::string> lateness_from_solver(const Analysis& analysis) {
  if (!analysis.exact_tests) return late_because(true, "the solver gave up on whether some of its tests can hold");
  return late_because(!analysis.exact_returns,
                      "the solver cannot work out what a call's values leave possible for its return");
}

}  // namespace

std::vector<FormulaId> pieces_of(const Formulas& formulas, FormulaId id) {
  const Formula& formula = formulas[id];
  if (formula.op == Formula::Op::And || formula.op == Formula::Op::Or) return flattened(formulas, id, formula.op);
  if (formula.op == Formula::Op::Iff) return formula.operands;
  if (formula.op == Formula::Op::Not)
    return pieces_of(formulas, formula.operands[0]).empty() ? std::vector<FormulaId>() : formula.operands;
  std::vector<FormulaId> clauses = clauses_of(formulas, id);
  return clauses.size() > 1 ? clauses : std::vector<FormulaId>();
}

std::optional<std::string> lateness(const MachinePlan& judge) {
  const auto of_machine = [](const Machine& machine) {
    return machine.contexts.ignores_stack
               ? late_because(true, "the analysis of its open calls passes the budget, which --budget raises")
               : lateness_from_solver(machine.contexts);
  };
  const auto of_lazy = [](const LazyMachine& lazy) -> std::optional<std::string> {
    if (lazy.exact_trees) return lateness_from_solver(lazy);
    const bool holds_late = std::ranges::any_of(
        lazy.ways, [](const auto& way) { return way.outcome == kFails && way.first_unwanted < way.end; });
    return fmt::format("\"{}\" may come late: its hedge relations pass the budget, which --budget raises",
                       holds_late ? "holds" : "violated");
  };
  const auto of_values = [](const ValueMachine& values) {
    return late_because(values.is_too_large,
                        "it is too large for an automaton within the budget, which --budget raises, so it runs on the "
                        "slower engine for values");
  };
  const auto of_combination = [](const Combination& combination) {
    std::optional<std::string> reason = late_because(
        combination.is_too_large,
        "its parts are monitored one by one, since their product passes the budget, which --budget raises");
    for (const MachinePlan& operand : combination.operands) {
      if (!reason) reason = lateness(operand);
    }
    return reason;
  };
  return std::visit(Overloaded{of_machine, of_lazy, of_values, of_combination}, judge);
}

JudgeChooser::JudgeChooser(Translator& translator, Engine engine)
    : translator_(translator),
      specification_(translator.specification()),
      traits_(specification_),
      goals_(translator),
      engine_(engine) {
  for (const Assumption& assumption : specification_.assumptions) {
    if (traits_[assumption.formula].plain) plain_assumptions_.push_back(assumption.formula);
  }
}

// If the assumptions are too large for an automaton, no property's automaton can take them into account either.
const std::vector<MachinePlan>& JudgeChooser::judges_of_assumptions() {
  if (judges_of_assumptions_) return *judges_of_assumptions_;
  std::vector<MachinePlan>& judges = judges_of_assumptions_.emplace();
  if (!plain_assumptions_.empty()) {
    std::optional<MachinePlan> together = attempt(translator_.budget(), 1, [&] { return whole(std::nullopt, 1); });
    if (together) {
      judges.push_back(std::move(*together));
    } else {
      plain_assumptions_.clear();
    }
  }
  for (const Assumption& assumption : specification_.assumptions) {
    if (std::ranges::count(plain_assumptions_, assumption.formula) > 0) continue;
    judges.emplace_back(ValueMachine{.formula = assumption.formula, .is_too_large = traits_[assumption.formula].plain});
  }
  return judges;
}

std::vector<Demand> JudgeChooser::assumed(std::initializer_list<Demand> more) {
  std::vector<Demand> demands;
  demands.reserve(plain_assumptions_.size() + more.size());
  for (const FormulaId assumption : plain_assumptions_) demands.push_back({assumption});
  demands.insert(demands.end(), more);
  return demands;
}

MachinePlan JudgeChooser::judge(FormulaId formula) {
  assert(traits_[formula].is_closed());
  if (engine_ == Engine::General) return ValueMachine{formula};
  if (traits_[formula].plain) {
    judges_of_assumptions();  // settles which assumptions its automaton takes into account
    std::optional<MachinePlan> automata = attempt(translator_.budget(), 1, [&] { return by_automata(formula); });
    return automata ? std::move(*automata) : ValueMachine{.formula = formula, .is_too_large = true};
  }
  const Formulas& formulas = specification_.formulas;
  if (formulas[formula].is_selection() || pieces_of(formulas, formula).empty()) return ValueMachine{formula};
  Combination operands = in_pieces(formula);
  operands.is_too_large = false;
  return operands;
}

MachinePlan JudgeChooser::by_automata(FormulaId formula) {
  if (pieces_of(specification_.formulas, formula).empty()) return whole(formula, 1);
  Budget& budget = translator_.budget();
  std::optional<MachinePlan> together = attempt(budget, 1, [&] { return whole(formula, share::kWhole); });
  if (!together) return in_pieces(formula);
  if (!lacks_contexts(*together)) return std::move(*together);
  std::optional<MachinePlan> apart = attempt(budget, 1, [&] { return MachinePlan(in_pieces(formula)); });
  return apart && !has_judge<ValueMachine>(*apart) ? std::move(*apart) : std::move(*together);
}

// The pieces of `every node { A and B }` are no formulas of their own: each says that no node offends one clause.
Combination JudgeChooser::in_pieces(FormulaId formula) {
  const Formulas& formulas = specification_.formulas;
  const bool by_clause = formulas[formula].is_selection();
  Combination result{.op = by_clause ? Formula::Op::And : formulas[formula].op,
                     .formulas = pieces_of(formulas, formula)};
  for (const FormulaId piece : result.formulas) {
    const Budget::Allowance allowance(translator_.budget());  // a whole one for each piece
    result.operands.push_back(
        by_clause ? with_contexts({.automaton = under_assumptions(translator_.without_offence(formula, piece))}, 1)
                  : judge(piece));
  }
  return result;
}

MachinePlan JudgeChooser::whole(std::optional<FormulaId> formula, double portion) {
  const Budget::Allowance allowance(translator_.budget(), portion);
  if (engine_ == Engine::Nondeterministic) return nondeterministic(formula);
  const auto suits_other_engine = [&](Demand demand) {
    return has_nondeterministic_part(specification_.formulas, demand.formula);
  };
  if (engine_ != Engine::Deterministic &&
      std::ranges::any_of(formula ? assumed({{*formula}}) : assumed({}), suits_other_engine)) {
    if (std::optional<MachinePlan> judge = with_nondeterministic_part(formula, portion)) return std::move(*judge);
  }
  return with_contexts({.automaton = deterministic(formula)}, portion);
}

// Of the two engines, it prefers one that gives the earliest verdicts, and then the deterministic one.
std::optional<MachinePlan> JudgeChooser::with_nondeterministic_part(std::optional<FormulaId> formula, double portion) {
  Budget& budget = translator_.budget();
  std::optional<HedgeAutomaton> small = attempt(budget, share::kFirstTry, [&] { return deterministic(formula); });
  if (small) {
    Machine machine = with_contexts({.automaton = *small}, share::kFirstTry);
    if (!machine.contexts.ignores_stack) return machine;
  }
  std::optional<LazyMachine> lazy = attempt(budget, portion, [&] { return nondeterministic(formula); });
  if (lazy && (lazy->exact_trees || !small)) return std::move(*lazy);
  if (small) return with_contexts({.automaton = std::move(*small)}, portion);
  return std::nullopt;
}

HedgeAutomaton JudgeChooser::deterministic(std::optional<FormulaId> formula) {
  if (!formula) return translator_.conjunction(plain_assumptions_, false);
  const std::vector<FormulaId> parts = conjuncts(specification_.formulas, *formula);
  return under_assumptions(parts.size() == 1 ? translator_.closed(*formula) : translator_.conjunction(parts, true));
}

HedgeAutomaton JudgeChooser::under_assumptions(HedgeAutomaton own) {
  if (plain_assumptions_.empty()) return own;
  const HedgeAutomaton assumptions = deterministic(std::nullopt);
  const auto combine = [](std::span<const Outcome> both) { return both[0] == kHolds ? both[1] : kNoOutcome; };
  return product({&assumptions, &own}, combine, translator_.guards());
}

LazyMachine JudgeChooser::nondeterministic(std::optional<FormulaId> formula) {
  const std::vector<Difference> holds = goals_.differences(formula ? assumed({{*formula, true}}) : assumed({}));
  // It is of no use to learn early that the assumptions hold, so for them failing stays possible throughout.
  const std::vector<Difference> fails =
      formula ? goals_.differences(assumed({{*formula, false}})) : std::vector<Difference>{{.wanted = universal()}};
  LazyMachine machine = lazy_machine(holds, fails, translator_.projection(), translator_.guards());
  for (const auto* letters :
       {&machine.event_letters, &machine.stray_letters, &machine.call_letters, &machine.return_letters}) {
    machine.exact_tests &= !translator_.guards().solver().has_given_up_on(*letters);
  }
  return machine;
}

// Past its portion of the budget, the machine gets one context for all stacks, which is right but late.
Machine JudgeChooser::with_contexts(Machine machine, double portion) {
  Guards& guards = translator_.guards();
  std::optional<Contexts> contexts = attempt(guards.budget(), portion, [&] {
    return minimize(exact_contexts(machine, translator_.projection(), guards), guards);
  });
  const Budget::Allowance allowance(guards.budget());
  machine.contexts = contexts ? std::move(*contexts) : any_context(machine, guards);
  machine.contexts.exact_tests = !guards.solver().has_given_up_on(machine.automaton.letters);
  return machine;
}

}  // namespace nwp::passes
