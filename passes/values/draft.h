#pragma once

#include <deque>
#include <map>
#include <set>
#include <utility>
#include <variant>

#include "ir/formula.h"
#include "runtime/values/rules.h"

namespace nwp::passes::values {

using runtime::FieldType;
using runtime::values::Direction;
using runtime::values::Expr;
using runtime::values::ExprId;
using runtime::values::KeyPart;
using runtime::values::kNothing;
using runtime::values::Literal;
using runtime::values::NodeCell;
using runtime::values::PatternPart;
using runtime::values::Rules;
using runtime::values::Selector;
using runtime::values::StackAutomaton;

// What an expression reads.
struct Reads {
  std::vector<uint32_t> parameters;  // sorted
  bool node = false;
  bool selection = false;

  bool parameter(uint32_t index) const { return std::ranges::binary_search(parameters, index); }
  bool only_the_node() const { return node && parameters.empty(); }
};

// Rules while they are being made, with each distinct part once. Unlike the finished ones, a field is an ir::FieldId's
// index, and a Global, a Test or a selector's `test` is the id of its expression.
class Draft {
 public:
  ExprId add(const Expr& expr);
  uint32_t add(const Selector& selector);
  ExprId constant(const Literal& literal);
  ExprId truth(bool value) { return constant({.word = value ? 1U : 0U}); }
  ExprId integer(ir::Int128 value);
  ExprId parameter(uint32_t index) { return add({.op = Expr::Op::Parameter, .index = index}); }
  ExprId read(const NodeCell& cell);
  ExprId read_own(uint32_t field, FieldType type) { return read({NodeCell::Origin::Own, field, type}); }
  // A cell that is like no other, and that the caller fills.
  uint32_t new_cell();
  ExprId present(ExprId value, FieldType type);
  ExprId negation(ExprId truth);
  // An And or an Or, flat and without constants.
  ExprId junction(Expr::Op op, const std::vector<ExprId>& operands);
  uint32_t expression(const std::string& source);

  const Expr& operator[](ExprId id) const { return exprs_[id]; }
  const Reads& reads(ExprId id) const { return reads_[id]; }
  // The operands of an And or an Or. Any other expression is its own only operand.
  std::vector<ExprId> operands_of(Expr::Op op, ExprId id) const;
  std::vector<ExprId> conjuncts(ExprId id) const { return operands_of(Expr::Op::And, id); }
  bool is_truth(ExprId id, bool value) const;
  bool is_parameter(ExprId id, uint32_t index) const;
  // The field of which an expression is a value, at any event; or kNothing.
  uint32_t field_of(ExprId id) const;
  // Whether generated code could work it out as a node starts.
  bool is_native(ExprId id) const;

  std::deque<Selector> selectors;
  std::deque<NodeCell> cells;
  std::deque<Literal> literals;
  std::vector<std::string> expressions;
  std::deque<StackAutomaton> automata;
  // The tests of the language that generated code knows: a formula, or that a field is present.
  std::map<ExprId, std::variant<ir::FormulaId, ir::FieldId>> native_atoms;
  std::set<uint32_t> cells_known_late;  // recursive definitions that may be unknown when their node has ended

 private:
  Reads reads_of(const Expr& expr) const;

  std::deque<Expr> exprs_;
  std::deque<Reads> reads_;
  std::map<Expr, ExprId> expr_ids_;
  std::map<Selector, uint32_t> selector_ids_;
  std::map<Literal, uint32_t> literal_ids_;
  std::map<NodeCell, uint32_t> cell_ids_;
};

// For a quantifier or a pattern.
bool holds_of_no_nodes(const Selector& selector);

// Calls `visit` with each expression of a selector, as a reference. What a `value` quantifier tries comes first.
template <class Owner, class Visit>
void for_each_expr(Owner& selector, const Visit& visit) {
  for (auto* one : {&selector.body, &selector.gate, &selector.rest, &selector.generator, &selector.hope}) {
    if (*one != kNothing) visit(*one);
  }
  for (auto& key : selector.keys) {
    for (auto& source : key.sources) visit(source);
    if (key.hope != kNothing) visit(key.hope);
  }
  for (auto& reading : selector.readings) visit(reading);
  for (auto& witness : selector.witnesses) visit(witness);
}

}  // namespace nwp::passes::values
