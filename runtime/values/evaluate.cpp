#include "runtime/values/evaluation.h"
#include "runtime/values/operations.h"

namespace nwp::runtime::values {
namespace {

// One absent operand decides every operation but `either`.
bool must_wait(const Expr& expr, const Datum& left, const Datum& right) {
  if (expr.op == Expr::Op::Either) return left.is_pending() || (left.is_absent() && right.is_pending());
  if (left.is_pending()) return expr.operands.size() == 1 || !right.is_absent();
  return right.is_pending() && !left.is_absent();
}

// An operation that waits for its operands, and then for its result if that is a promise too.
class Computation final : public Promise {
 public:
  Computation(Evaluation& evaluation, const Expr& expr, Datum left, Datum right)
      : evaluation_(evaluation), expr_(expr) {
    inputs_[0].start(*this, std::move(left));
    inputs_[1].start(*this, std::move(right));
  }

  void wake(Wait& /*wait*/) override {
    if (!has_applied_ && must_wait(expr_, inputs_[0].input(), inputs_[1].input())) return;
    const Datum result =
        has_applied_ ? inputs_[0].input() : evaluation_.apply(expr_, inputs_[0].input(), inputs_[1].input());
    has_applied_ = true;
    for (Wait& input : inputs_) input.cancel();
    result.is_pending() ? void(inputs_[0].start(*this, result)) : resolve(result);
  }

 private:
  Evaluation& evaluation_;
  const Expr& expr_;
  Wait inputs_[2];
  bool has_applied_ = false;
};

}  // namespace

Datum Evaluation::compute(const Expr& expr, LiveNode* node, const Datum* parameters) {
  using enum Expr::Op;
  switch (expr.op) {
    case Constant:
      return literals_[expr.index];
    case IsCall:
      return Datum::of_truth(node->is_call);
    case HasReturn:
      return node->ending();
    case Global:
      return globals_[expr.index].latest();
    case Select:
      return select(expr, node, parameters);
    case Automaton:
      return automata_[expr.index].accepts();
    case TimeOrdered:
      return clock_.is_ordered();
    case Not: {
      const Expr& operand = exprs_[expr.operands[0]];
      return (operand.op == Select ? select(operand, node, parameters) : evaluate(expr.operands[0], node, parameters))
          .negated();
    }
    case And:
    case Or:
      return junction(expr, node, parameters);
    default:
      return strict(expr, node, parameters);
  }
}

// A cell that the event fills is unread only while its node is the latest event.
void Evaluation::read_cell(LiveNode& node, uint32_t cell) {
  using Origin = NodeCell::Origin;
  Datum& held = node.cells()[cell];
  if (held.is_pending()) return void(held = held.latest());
  const NodeCell& source = rules_.cells[cell];
  const auto content = [&] {
    if (source.origin == (node.has_return ? Origin::Return : Origin::Own))
      return Datum::of_field(event_[source.index], source.type);
    if (source.origin >= Origin::Eager) return evaluate(source.index, &node, nullptr);
    if (source.origin == Origin::Return && node.is_call) return Datum::pending(*make<Promise>(0));
    const LiveNode* neighbour = source.origin == Origin::Parent     ? node.parent.get()
                                : source.origin == Origin::Previous ? open_.back().latest_child.get()
                                                                    : nullptr;
    return neighbour == nullptr || neighbour->is_top() ? Datum() : neighbour->cells()[source.index];
  };
  new (&held) Datum(content());
}

Datum Evaluation::junction(const Expr& expr, LiveNode* node, const Datum* parameters) {
  const bool decisive = expr.op == Expr::Op::Or;
  Ref<Clue> clue;
  Datum first_unknown;
  Ref<Junction> waiting;
  for (size_t at = 0; at < expr.operands.size(); ++at) {
    Datum operand = evaluate(expr.operands[at], node, parameters);
    if (!operand.is_pending()) {
      if (operand.is_true() == decisive) return operand;
      if (operand.clue() != nullptr) clue = join(clue.get(), operand.clue());
    } else if (first_unknown.is_absent()) {
      first_unknown = std::move(operand);
    } else {
      if (!waiting) waiting = Junction::with_room(expr.operands.size() - at + 1, decisive);
      waiting->add(std::move(operand));
    }
  }
  if (first_unknown.is_absent()) return Datum::of_truth(!decisive).with_clue(clue.get());
  if (!waiting && !clue) return first_unknown;
  if (!waiting) waiting = Junction::with_room(1, decisive);
  waiting->add(std::move(first_unknown));
  waiting->clue = std::move(clue);
  return Datum::pending(*waiting);
}

// `first and second`, where the first is not false and the second may be kNothing.
Datum Evaluation::also(const Datum& first, ExprId second, LiveNode& node, const Datum* parameters) {
  if (second == kNothing) return first;
  Datum other = evaluate(second, &node, parameters);
  if (other.is_false() || (first.is_true() && first.clue() == nullptr)) return other;
  if (first.is_true() && other.is_true()) return Datum(first).with_clue(join(first.clue(), other.clue()).get());
  const Ref<Junction> both = Junction::with_room(2, false);
  for (const Datum* operand : {&first, &std::as_const(other)}) {
    if (operand->is_pending()) {
      both->add(*operand);
    } else {
      both->clue = Ref(operand->clue());
    }
  }
  return Datum::pending(*both);
}

Datum Evaluation::strict(const Expr& expr, LiveNode* node, const Datum* parameters) {
  Datum left = evaluate(expr.operands[0], node, parameters);
  if (expr.op == Expr::Op::Either && !left.is_absent() && !left.is_pending()) return apply(expr, left, {});
  Datum right = expr.operands.size() > 1 ? evaluate(expr.operands[1], node, parameters) : Datum();
  if (left.is_plain_word() && right.is_plain_word() && expr.type == FieldType::Int) {
    int64_t sum = 0;
    if (expr.op == Expr::Op::LessEqual) return Datum::of_truth(left.integer() <= right.integer());
    if (expr.op == Expr::Op::Less) return Datum::of_truth(left.integer() < right.integer());
    if (expr.op == Expr::Op::Add && !__builtin_add_overflow(left.integer(), right.integer(), &sum))
      return Datum::of_word(sum);
  }
  if (!must_wait(expr, left, right)) return apply(expr, left, right);
  return Datum::pending(*make<Computation>(0, *this, expr, std::move(left), std::move(right)));
}

Datum Evaluation::apply(const Expr& expr, const Datum& left, const Datum& right) {
  using enum Expr::Op;
  if (left.is(Datum::Kind::Fresh) || right.is(Datum::Kind::Fresh)) return apply_to_fresh(expr, left, right);
  if (expr.op == Either) return left.is_absent() ? right : left;
  Datum result;
  if (left.is_absent() || (right.is_absent() && expr.operands.size() > 1)) {
    if (expr.op <= EndsWith) result = Datum::of_truth(false);
  } else if (expr.op == Present) {
    result = Datum::of_truth(true);
  } else if (expr.op == InTime) {
    if (left.is(Datum::Kind::Word)) return clock_.in_time(left.integer());
    return clock_.in_time(is_less(FieldType::Int, left, Datum::of_word(0)) ? INT64_MIN : INT64_MAX);
  } else if (expr.op == Matches || expr.op == Capture || expr.op == Replace) {
    result = apply_expression(expr, left, right);
  } else {
    result = operate(expr.op, expr.type, left, right);
  }
  if (left.clue() == nullptr && right.clue() == nullptr) return result;
  return std::move(result).with_clue(join(left.clue(), right.clue()).get());
}

// All that is known of a value that has not occurred is that it is there, and differs from those that have.
Datum Evaluation::apply_to_fresh(const Expr& expr, const Datum& left, const Datum& right) {
  using enum Expr::Op;
  if (expr.op == Present) return Datum::of_truth(true);
  const bool left_is_fresh = left.is(Datum::Kind::Fresh);
  const Datum& other = left_is_fresh ? right : left;
  if (expr.op == Either) return left_is_fresh || left.is_absent() ? unknown() : left;
  if (other.is_absent() && expr.operands.size() > 1) return expr.op <= EndsWith ? Datum::of_truth(false) : Datum();
  if ((expr.op != Equal && expr.op != NotEqual) || other.is(Datum::Kind::Fresh)) return unknown();
  Datum equal = domain_of((left_is_fresh ? left : right).word()).lacks(other);
  return expr.op == Equal ? equal : std::move(equal).negated();
}

Datum Evaluation::apply_expression(const Expr& expr, const Datum& left, const Datum& right) {
  const RegularExpression& expression = shared_.expression(expr.index);
  if (expr.op == Expr::Op::Matches) return Datum::of_truth(expression.matches(left.text(), nullptr));
  if (expr.op == Expr::Op::Replace) return Datum::of_text(expression.replaced(left.text(), right.text()));
  std::string_view group;
  return expression.matches(left.text(), &group) ? Datum::of_text(group) : Datum();
}

}  // namespace nwp::runtime::values
