#include "runtime/values/evaluation.h"

namespace nwp::runtime::values {
namespace {

Glance glance_at_words(Expr::Op op, int64_t left, int64_t right) {
  using enum Expr::Op;
  int64_t result = 0;
  switch (op) {
    case Equal:
      return Glance::of_truth(left == right);
    case NotEqual:
      return Glance::of_truth(left != right);
    case Less:
      return Glance::of_truth(left < right);
    case LessEqual:
      return Glance::of_truth(left <= right);
    case Add:
      return __builtin_add_overflow(left, right, &result) ? Glance::unsure() : Glance::of_word(result);
    case Subtract:
      return __builtin_sub_overflow(left, right, &result) ? Glance::unsure() : Glance::of_word(result);
    case Multiply:
      return __builtin_mul_overflow(left, right, &result) ? Glance::unsure() : Glance::of_word(result);
    case Divide:
      return left < 0 || right <= 0 ? Glance::unsure() : Glance::of_word(left / right);
    default:
      return Glance::unsure();
  }
}

}  // namespace

Datum Evaluation::read_current_node(const Expr& expr) { return evaluate(&expr - exprs_, &current_node(), nullptr); }

Glance Evaluation::glance_inside(const Expr& expr) {
  using enum Expr::Op;
  switch (expr.op) {
    case IsCall:
      return Glance::of_truth(current_.kind == EventKind::Call);
    case HasReturn:
      return Glance::of(current_node().ending());
    case Select:
      return glance_at_select(expr);
    case Not: {
      const Glance operand = glance(expr.operands[0]);
      return {operand.word ^ 1, operand.kind};
    }
    case And:
    case Or:
      for (const ExprId id : expr.operands) {
        const Glance operand = glance(id);
        if (!operand.is_word() || (operand.word != 0) == (expr.op == Or)) return operand;
      }
      return Glance::of_truth(expr.op == And);
    case Present: {
      const Glance operand = glance(expr.operands[0]);
      return operand.kind == Glance::Kind::Unsure ? operand : Glance::of_truth(operand.is_word());
    }
    default:
      break;
  }
  if (!expr.is_glanced_operation()) return Glance::unsure();
  const Glance left = glance(expr.operands[0]);
  const Glance right = glance(expr.operands[1]);
  if (left.is_word() && right.is_word()) return glance_at_words(expr.op, left.word, right.word);
  if (left.kind != Glance::Kind::Absent && right.kind != Glance::Kind::Absent) return Glance::unsure();
  return expr.op <= LessEqual ? Glance::of_truth(false) : Glance::absent();
}

Glance Evaluation::glance_at_select(const Expr& select) {
  const Selector& selector = rules_.selectors[select.index];
  if (selector.way == Selector::Way::Framed) {
    if (current_.kind != EventKind::Call) return Glance::of(result_of_no_nodes(selector));
    return frame_of(selector, current_depth() + 1).glance(selector);
  }
  if (selector.way != Selector::Way::Running) return Glance::unsure();
  const RunningTable& table = running_of(selector, current_depth());
  DatumRow key(selector.key_width);
  for (size_t at = 0; at < selector.key_width; ++at)
    key[at] = read_current(exprs_[select.operands[selector.keys[at].parameter]]);
  return table.glance(key.data());
}

}  // namespace nwp::runtime::values
