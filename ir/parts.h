#pragma once

#include <type_traits>

#include "ir/formula.h"

// The one place that knows which members each operation uses. `visit` is called with each FormulaId, PatternId, TermId
// and Slot that a formula, a pattern or a term refers to. It may change them if their owner is not const.
namespace nwp::ir {

template <class Owner, class Kind>
concept ConstOrNot = std::is_same_v<std::remove_const_t<Owner>, Kind>;

template <ConstOrNot<Formula> Owner, class Visit>
void for_each_part(Owner& formula, Visit&& visit) {
  using enum Formula::Op;
  for (auto& operand : formula.operands) visit(operand);
  const bool two_terms = formula.op == Compare || formula.op == TestTexts;
  if (formula.op == Has || formula.op == Values || formula.op == TimeOrdered) visit(formula.slot);
  if (two_terms || formula.op == TestText || formula.op == HasValue) visit(formula.left);
  if (two_terms) visit(formula.right);
  if (formula.op == Match) visit(formula.pattern);
}

template <ConstOrNot<Pattern> Owner, class Visit>
void for_each_part(Owner& pattern, Visit&& visit) {
  if (pattern.op == Pattern::Op::Node) visit(pattern.formula);
  for (auto& part : pattern.parts) visit(part);
}

template <ConstOrNot<Term> Owner, class Visit>
void for_each_part(Owner& term, Visit&& visit) {
  if (term.op == Term::Op::Slot) visit(term.slot);
  if (term.arity() > 0) visit(term.left);
  if (term.arity() > 1) visit(term.right);
  if (term.is_total()) visit(term.selection);
}

// Several lambdas as one.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace nwp::ir
