#include "passes/values/draft.h"

#include <fmt/format.h>

#include "ir/interner.h"

namespace nwp::passes::values {
namespace {

template <class Item>
uint32_t interned(const Item& item, std::deque<Item>& items, std::map<Item, uint32_t>& ids) {
  const auto [entry, is_new] = ids.try_emplace(item, items.size());
  if (is_new) items.push_back(item);
  return entry->second;
}

}  // namespace

bool holds_of_no_nodes(const Selector& selector) {
  return selector.pattern.empty() ? selector.least == 0 : bool{optional_parts(selector.pattern).back()};
}

Reads Draft::reads_of(const Expr& expr) const {
  using enum Expr::Op;
  Reads all;
  for (const ExprId operand : expr.operands) {
    const Reads& part = reads_[operand];
    all.parameters.insert(all.parameters.end(), part.parameters.begin(), part.parameters.end());
    all.node |= part.node;
    all.selection |= part.selection;
  }
  if (expr.op == Parameter) all.parameters.push_back(expr.index);
  ir::sort_unique(all.parameters);
  all.node |= expr.op == Read || expr.op == IsCall || expr.op == HasReturn || expr.op == Test;
  all.selection |= expr.op == Select || (expr.op == Read && cells[expr.index].origin >= NodeCell::Origin::Eager);
  if (expr.op == Select) {
    const Selector& selector = selectors[expr.index];
    all.node |= !is_everywhere(selector.direction) || (selector.body != kNothing && reads_[selector.body].node);
  }
  return all;
}

ExprId Draft::add(const Expr& expr) {
  const ExprId id = interned(expr, exprs_, expr_ids_);
  if (id == reads_.size()) reads_.push_back(reads_of(expr));
  return id;
}

uint32_t Draft::add(const Selector& selector) { return interned(selector, selectors, selector_ids_); }

ExprId Draft::constant(const Literal& literal) { return add({.index = interned(literal, literals, literal_ids_)}); }

ExprId Draft::integer(ir::Int128 value) {
  if (value != static_cast<int64_t>(value)) return constant({.type = FieldType::Int, .text = fmt::format("{}", value)});
  return constant({.type = FieldType::Int, .word = static_cast<uint64_t>(value)});
}

ExprId Draft::read(const NodeCell& cell) {
  return add({.op = Expr::Op::Read, .index = interned(cell, cells, cell_ids_)});
}

uint32_t Draft::new_cell() {
  cells.push_back({.origin = NodeCell::Origin::Lazy});
  return cells.size() - 1;
}

ExprId Draft::present(ExprId value, FieldType type) {
  const Expr& expr = exprs_[value];
  if (expr.op == Expr::Op::Constant) return truth(true);
  const ExprId id = add({.op = Expr::Op::Present, .type = type, .operands = {value}});
  if (expr.op == Expr::Op::Read && cells[expr.index].origin == NodeCell::Origin::Own) {
    native_atoms.try_emplace(id, ir::FieldId(cells[expr.index].index));
  }
  return id;
}

ExprId Draft::negation(ExprId truth) {
  const Expr& expr = exprs_[truth];
  if (expr.op == Expr::Op::Constant) return this->truth(is_truth(truth, false));
  return expr.op == Expr::Op::Not ? expr.operands[0] : add({.op = Expr::Op::Not, .operands = {truth}});
}

ExprId Draft::junction(Expr::Op op, const std::vector<ExprId>& operands) {
  const bool decisive = op == Expr::Op::Or;
  std::vector<ExprId> flat;
  std::set<ExprId> seen;
  for (const ExprId operand : operands) {
    if (is_truth(operand, decisive)) return operand;
    for (const ExprId part : operands_of(op, operand)) {
      if (seen.insert(part).second) flat.push_back(part);
    }
  }
  // What needs no request goes first, since it may save one.
  std::ranges::stable_partition(flat, [&](ExprId part) { return !reads_[part].selection; });
  return flat.empty() ? truth(!decisive) : flat.size() == 1 ? flat[0] : add({.op = op, .operands = std::move(flat)});
}

uint32_t Draft::expression(const std::string& source) {
  const auto found = std::ranges::find(expressions, source);
  if (found != expressions.end()) return found - expressions.begin();
  expressions.push_back(source);
  return expressions.size() - 1;
}

std::vector<ExprId> Draft::operands_of(Expr::Op op, ExprId id) const {
  if (id == kNothing || is_truth(id, op == Expr::Op::And)) return {};
  return exprs_[id].op == op ? exprs_[id].operands : std::vector{id};
}

bool Draft::is_truth(ExprId id, bool value) const {
  return exprs_[id].op == Expr::Op::Constant && literals[exprs_[id].index] == Literal{.word = value ? 1U : 0U};
}

bool Draft::is_parameter(ExprId id, uint32_t index) const {
  return exprs_[id].op == Expr::Op::Parameter && exprs_[id].index == index;
}

uint32_t Draft::field_of(ExprId id) const {
  if (exprs_[id].op != Expr::Op::Read) return kNothing;
  const NodeCell* cell = &cells[exprs_[id].index];
  if (cell->origin == NodeCell::Origin::Parent || cell->origin == NodeCell::Origin::Previous)
    cell = &cells[cell->index];
  return cell->origin <= NodeCell::Origin::Return ? cell->index : kNothing;
}

bool Draft::is_native(ExprId id) const {
  const Expr& expr = exprs_[id];
  if (!reads_[id].only_the_node() || reads_[id].selection) return false;
  if (expr.op != Expr::Op::Not && expr.op != Expr::Op::And && expr.op != Expr::Op::Or) return native_atoms.contains(id);
  return std::ranges::all_of(expr.operands, [&](ExprId operand) { return is_native(operand); });
}

}  // namespace nwp::passes::values
