#include "ir/reach.h"

#include "ir/parts.h"

namespace nwp::ir {
namespace {

// Formulas wait in a list, since a chain of recursive definitions can be longer than the stack is deep.
struct Collector {
  const Specification& specification;
  std::vector<FormulaId> waiting;
  Dependencies found;

  void operator()(Slot slot) { found.slots.insert(slot); }
  void operator()(FormulaId id) { waiting.push_back(id); }
  void operator()(PatternId id) { for_each_part(specification.formulas[id], *this); }
  void operator()(TermId id) {
    if (found.terms.insert(id).second) for_each_part(specification.terms[id], *this);
  }

  void visit(const Formula& formula) {
    for_each_part(formula, *this);
    if (formula.op == Formula::Op::Automaton) {
      found.automata.insert(formula.index);
      for (const auto& transition : specification.automata[formula.index].transitions) (*this)(transition.guard);
    }
    if (formula.op == Formula::Op::Recursive) {
      found.recursive.insert(formula.index);
      (*this)(specification.recursive[formula.index].body);
    }
  }
};

}  // namespace

Dependencies reach(const Specification& specification, std::vector<FormulaId> roots) {
  Collector collector{specification, std::move(roots)};
  while (!collector.waiting.empty()) {
    const FormulaId id = collector.waiting.back();
    collector.waiting.pop_back();
    if (collector.found.formulas.insert(id).second) collector.visit(specification.formulas[id]);
  }
  return std::move(collector.found);
}

std::vector<FormulaId> roots_of(const Specification& specification) {
  std::vector<FormulaId> roots;
  roots.reserve(specification.properties.size() + specification.assumptions.size() + specification.claims.size());
  for (const Property& property : specification.properties) roots.push_back(property.formula);
  for (const Assumption& assumption : specification.assumptions) roots.push_back(assumption.formula);
  for (const Claim& claim : specification.claims) roots.push_back(claim.formula);
  return roots;
}

}  // namespace nwp::ir
