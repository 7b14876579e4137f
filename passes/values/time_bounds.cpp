#include "passes/values/time_bounds.h"

namespace nwp::passes::values {
namespace {

void add_to(LinearForm& form, const Draft& draft, ExprId id, int sign) {
  const Expr& expr = draft[id];
  if (expr.op == Expr::Op::Add || expr.op == Expr::Op::Subtract) {
    add_to(form, draft, expr.operands[0], sign);
    add_to(form, draft, expr.operands[1], expr.op == Expr::Op::Add ? sign : -sign);
  } else if (expr.op == Expr::Op::Negate) {
    add_to(form, draft, expr.operands[0], -sign);
  } else if (expr.op == Expr::Op::Constant && draft.literals[expr.index].text.empty()) {
    form.constant += ir::Int128{static_cast<int64_t>(draft.literals[expr.index].word)} * sign;
  } else {
    form.factors[id] += sign;
    if (form.factors[id] == 0) form.factors.erase(id);
  }
}

// How many terms of a sum are not small constants, before any cancel.
size_t variables_in(const Draft& draft, ExprId id) {
  const Expr& expr = draft[id];
  if (expr.op == Expr::Op::Constant) return draft.literals[expr.index].text.empty() ? 0 : 1;
  if (expr.op != Expr::Op::Add && expr.op != Expr::Op::Subtract && expr.op != Expr::Op::Negate) return 1;
  size_t count = 0;
  for (const ExprId operand : expr.operands) count += variables_in(draft, operand);
  return count;
}

// If the conjunct says `factor * time + others <= 0` of the node's own time or its return's, those others.
std::optional<LinearForm> others_beside_time(const Draft& draft, ExprId conjunct, uint32_t time_field, int factor) {
  const Expr& test = draft[conjunct];
  const bool orders = test.op == Expr::Op::Less || test.op == Expr::Op::LessEqual;
  if ((!orders && test.op != Expr::Op::Equal) || test.type != FieldType::Int) return std::nullopt;
  for (const int side : {1, -1}) {
    if (side < 0 && orders) break;
    LinearForm form{.constant = test.op == Expr::Op::Less ? 1 : 0};
    add_to(form, draft, test.operands[0], side);
    add_to(form, draft, test.operands[1], -side);
    const auto is_time = [&](const auto& part) {
      return part.second == factor && draft.field_of(part.first) == time_field &&
             draft.cells[draft[part.first].index].origin <= NodeCell::Origin::Return;
    };
    const auto time = std::ranges::find_if(form.factors, is_time);
    if (time == form.factors.end()) continue;
    // A return's time bounds the start from above, and not from below.
    if (factor < 0 && draft.cells[draft[time->first].index].origin == NodeCell::Origin::Return) continue;
    form.factors.erase(time);
    if (std::ranges::none_of(form.factors, [&](const auto& part) { return draft.reads(part.first).node; })) return form;
  }
  return std::nullopt;
}

}  // namespace

LinearForm linear_form(const Draft& draft, ExprId id) {
  LinearForm form;
  add_to(form, draft, id, 1);
  return form;
}

ExprId deadline_in(Draft& draft, const std::vector<ExprId>& conjuncts, uint32_t time_field) {
  const auto combined = [&](Expr::Op op, ExprId left, ExprId right) {
    return draft.add({.op = op, .type = FieldType::Int, .operands = {left, right}});
  };
  std::vector<ExprId> in_time;
  for (const ExprId conjunct : conjuncts) {
    const std::optional<LinearForm> others = others_beside_time(draft, conjunct, time_field, 1);
    if (!others) continue;
    ExprId limit = others->constant == 0 && !others->factors.empty() ? kNothing : draft.integer(-others->constant);
    for (const auto& [part, factor] : others->factors) {
      const ExprId term = factor == -1 ? part : combined(Expr::Op::Multiply, part, draft.integer(-factor));
      limit = limit == kNothing ? term : combined(Expr::Op::Add, limit, term);
    }
    in_time.push_back(draft.add({.op = Expr::Op::InTime, .type = FieldType::Int, .operands = {limit}}));
  }
  return in_time.empty() ? kNothing : draft.junction(Expr::Op::And, in_time);
}

std::optional<int64_t> patience_of(const Draft& draft, ExprId conjunct, const std::vector<ExprId>& arguments,
                                   uint32_t time_field) {
  const auto is_own_time = [&](const auto& part) {
    return part.second == 1 && draft.field_of(part.first) == time_field &&
           draft.cells[draft[part.first].index].origin == NodeCell::Origin::Own;
  };
  const Expr& test = draft[conjunct];
  if ((test.op != Expr::Op::Less && test.op != Expr::Op::LessEqual) || test.type != FieldType::Int) return std::nullopt;
  // Terms that cancel would still have to be present.
  if (variables_in(draft, test.operands[0]) + variables_in(draft, test.operands[1]) != 2) return std::nullopt;
  LinearForm form{.constant = test.op == Expr::Op::Less ? 1 : 0};
  add_to(form, draft, test.operands[0], 1);
  add_to(form, draft, test.operands[1], -1);
  if (std::erase_if(form.factors, is_own_time) != 1 || form.factors.size() != 1) return std::nullopt;
  const auto [limit, factor] = *form.factors.begin();
  if (factor != -1 || draft[limit].op != Expr::Op::Parameter) return std::nullopt;
  const ExprId argument = arguments[draft[limit].index];
  const LinearForm start = linear_form(draft, argument);
  if (variables_in(draft, argument) != 1 || !is_own_time(*start.factors.begin())) return std::nullopt;
  const ir::Int128 patience = start.constant - form.constant;
  return patience >= 0 && patience <= INT64_MAX ? std::optional(static_cast<int64_t>(patience)) : std::nullopt;
}

std::vector<std::pair<uint32_t, ir::Int128>> earliest_times_in(const Draft& draft, const std::vector<ExprId>& conjuncts,
                                                               uint32_t time_field) {
  std::vector<std::pair<uint32_t, ir::Int128>> bounds;
  for (const ExprId conjunct : conjuncts) {
    const std::optional<LinearForm> others = others_beside_time(draft, conjunct, time_field, -1);
    if (!others || others->factors.size() != 1) continue;
    const auto [part, factor] = *others->factors.begin();
    if (factor == 1 && draft[part].op == Expr::Op::Parameter) bounds.emplace_back(draft[part].index, others->constant);
  }
  return bounds;
}

}  // namespace nwp::passes::values
