#pragma once

#include <set>

#include "ir/specification.h"

namespace nwp::passes {

// What a formula uses, through its subformulas, patterns, automata and recursive definitions.
struct Survey {
  std::set<ir::FieldId> fields;
  std::set<ir::FormulaId> formulas;
  bool uses_neighbours = false;
  bool about_order = false;
  // Each `every` whose filter relates no values: those that no other selection encloses, as written, and the others.
  std::vector<ir::FormulaId> everys;
  std::vector<ir::FormulaId> inner_everys;
};

Survey survey(const ir::Specification& specification, ir::FormulaId formula);

// For `every node[..] {..}` and `no node[..]`, the parts that a node can fail: conjuncts of the body, or the filter.
std::vector<ir::FormulaId> offences(const ir::Formulas& formulas, ir::FormulaId formula);

// The operands of an `and`, if each can have an outcome of its own, and otherwise the formula.
std::vector<ir::FormulaId> conjuncts(const ir::Formulas& formulas, ir::FormulaId formula);

// The operands of nested `and`s, or of nested `or`s. Any other formula is its own only operand.
std::vector<ir::FormulaId> flattened(const ir::Formulas& formulas, ir::FormulaId formula, ir::Formula::Op op);

// For `every` and `no` on the node or root axis: the conjuncts of the body, or the disjuncts of the filter. A trace
// satisfies the formula if no node fails one of the former, or meets one of the latter. Nothing for other formulas.
std::vector<ir::FormulaId> clauses_of(const ir::Formulas& formulas, ir::FormulaId formula);

// The source on one line, without comments, and cut if it is long.
std::string excerpt(const ir::Specification& specification, ir::Span span);
uint64_t line_of(const ir::Specification& specification, ir::Span span);

}  // namespace nwp::passes
