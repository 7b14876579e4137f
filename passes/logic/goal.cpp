#include "passes/logic/goal.h"

#include "passes/hedge/explore.h"
#include "passes/hedge/run.h"
#include "passes/hedge/to_nested.h"
#include "passes/logic/pattern_automaton.h"
#include "passes/nested/operations.h"

namespace nwp::passes {

using namespace ir;

namespace {

// A deterministic count of all nodes has a table of this size squared.
constexpr uint32_t kLargeCount = 256;
constexpr uint64_t kLargestCompletion = 200'000;
constexpr size_t kMostClauses = 512;

bool is_connective(const Formula& formula) { return formula.op >= Formula::Op::Not && formula.op <= Formula::Op::Iff; }

bool is_nondeterministic(const Formula& formula) {
  if (formula.op != Formula::Op::Count) return formula.op == Formula::Op::Automaton || formula.op == Formula::Op::Match;
  return formula.axis == Axis::Node && (formula.most == kUnbounded ? formula.least : formula.most) > kLargeCount;
}

}  // namespace

bool has_nondeterministic_part(const Formulas& formulas, FormulaId formula) {
  std::set<FormulaId> seen{formula};
  for (std::vector<FormulaId> waiting{formula}; !waiting.empty();) {
    const Formula& part = formulas[waiting.back()];
    waiting.pop_back();
    if (is_nondeterministic(part)) return true;
    if (!is_connective(part)) continue;
    std::ranges::copy_if(part.operands, std::back_inserter(waiting),
                         [&](FormulaId operand) { return seen.insert(operand).second; });
  }
  return false;
}

std::vector<Demand> assuming(const Specification& specification, std::initializer_list<Demand> more) {
  std::vector<Demand> demands;
  demands.reserve(specification.assumptions.size() + more.size());
  for (const Assumption& assumption : specification.assumptions) demands.push_back({assumption.formula});
  demands.insert(demands.end(), more);
  return demands;
}

bool Goals::is_part(FormulaId formula) const {
  const Formulas& formulas = translator_.specification().formulas;
  return !is_connective(formulas[formula]) || !has_nondeterministic_part(formulas, formula);
}

const NestedAutomaton& Goals::automaton(Demand part) {
  if (const auto found = automata_.find(part); found != automata_.end()) return found->second;
  const Formulas& formulas = translator_.specification().formulas;
  const Formula& formula = formulas[part.formula];
  Guards& guards = translator_.guards();
  NestedAutomaton result = blaming(formulas.span(part.formula), [&] {
    if (!is_nondeterministic(formula)) {
      const HedgeAutomaton& closed = translator_.closed(part.formula);
      return to_nested(part.holds ? closed : negated(closed), guards);
    }
    if (!part.holds) return complement(automaton({part.formula}), guards);
    return formula.op == Formula::Op::Automaton ? translator_.trimmed(formula.index)
                                                : pattern_automaton(part.formula, translator_);
  });
  return automata_[part] = std::move(result);
}

bool Goals::can_complement(FormulaId part) {
  if (!is_nondeterministic(translator_.specification().formulas[part])) return true;
  const NestedAutomaton& own = automaton({part});
  return uint64_t{own.states()} * own.symbols <= kLargestCompletion && is_deterministic(own, translator_.guards());
}

const std::vector<Goals::Clause>& Goals::clauses(Demand demand) {
  if (const auto found = clauses_.find(demand); found != clauses_.end()) return found->second;
  if (is_part(demand.formula)) return clauses_[demand] = {{demand}};
  const Formula& formula = translator_.specification().formulas[demand.formula];
  const std::vector<FormulaId>& operands = formula.operands;

  std::vector<std::vector<Demand>> ways;
  if (formula.op == Formula::Op::Not) {
    ways = {{{operands[0], !demand.holds}}};
  } else if (formula.op == Formula::Op::Iff) {
    ways = {{{operands[0], true}, {operands[1], demand.holds}}, {{operands[0], false}, {operands[1], !demand.holds}}};
  } else {
    const bool needs_all = (formula.op == Formula::Op::And) == demand.holds;
    for (const FormulaId operand : operands) {
      if (ways.empty() || !needs_all) ways.emplace_back();
      ways.back().push_back({operand, demand.holds});
    }
  }
  std::vector<Clause> result;
  blaming(translator_.specification().formulas.span(demand.formula), [&] {
    for (const std::vector<Demand>& way : ways) std::ranges::move(all_of(way), std::back_inserter(result));
  });
  sort_unique(result);
  return clauses_[demand] = std::move(result);
}

std::vector<Goals::Clause> Goals::all_of(const std::vector<Demand>& demands) {
  std::vector<Clause> result{{}};
  for (const Demand demand : demands) {
    std::vector<Clause> longer;
    for (const Clause& more : clauses(demand)) {
      for (const Clause& clause : result) {
        translator_.budget().spend(100 + 10 * clause.size());
        Clause both;
        std::ranges::set_union(clause, more, std::back_inserter(both));
        if (std::ranges::adjacent_find(both, {}, &Demand::formula) == both.end()) longer.push_back(std::move(both));
      }
    }
    sort_unique(longer);
    if (longer.size() > kMostClauses) throw TooLarge("memory");
    result = std::move(longer);
  }
  return result;
}

std::vector<Difference> Goals::differences(const std::vector<Demand>& demands) {
  std::vector<Difference> result;
  uint64_t transitions = 0;
  for (Clause clause : all_of(demands)) {
    // A complement is complete, so it narrows nothing down: it is best met last.
    std::ranges::stable_partition(clause, &Demand::holds);
    std::optional<NestedAutomaton> wanted;
    NestedAutomaton unwanted;
    for (const Demand part : clause) {
      if (!part.holds && !can_complement(part.formula)) {
        unwanted = disjoint_union(std::move(unwanted), automaton({part.formula}), translator_.budget());
      } else {
        wanted = wanted ? intersection(*wanted, automaton(part), translator_.guards()) : automaton(part);
      }
    }
    result.push_back({wanted ? std::move(*wanted) : universal(), std::move(unwanted)});
    transitions += result.back().wanted.transitions.size() + result.back().unwanted.transitions.size();
    translator_.budget().hold(transitions * sizeof(Transition));
  }
  return result;
}

bool Goals::meets(const Trace& trace, Demand demand) {
  std::map<FormulaId, bool> known;
  const std::function<bool(FormulaId)> holds = [&](FormulaId id) {
    if (const auto found = known.find(id); found != known.end()) return found->second;
    const Formula& formula = translator_.specification().formulas[id];
    if (is_nondeterministic(formula)) return known[id] = accepts(automaton({id}), trace, translator_.guards());
    if (!is_connective(formula))
      return known[id] = outcome_of(translator_.closed(id), trace, translator_.guards()) == kHolds;
    const auto count = static_cast<size_t>(std::ranges::count_if(formula.operands, holds));
    return known[id] = formula.op == Formula::Op::Not   ? count == 0
                       : formula.op == Formula::Op::And ? count == formula.operands.size()
                       : formula.op == Formula::Op::Or  ? count > 0
                                                        : count != 1;
  };
  return holds(demand.formula) == demand.holds;
}

}  // namespace nwp::passes
