#include <fmt/core.h>

#include <cmath>

#include "frontend/literals.h"
#include "frontend/lower/lowerer.h"

namespace nwp::frontend {
namespace {

using ir::Int128;
using TermOp = ir::Term::Op;
using Known = Meaning::Known;

TermOp term_op(Expression::Kind kind) {
  using enum Expression::Kind;
  static const std::map<Expression::Kind, TermOp> ops{{Add, TermOp::Add},
                                                      {Subtract, TermOp::Subtract},
                                                      {Multiply, TermOp::Multiply},
                                                      {Divide, TermOp::Divide},
                                                      {Modulo, TermOp::Modulo},
                                                      {ShiftLeft, TermOp::ShiftLeft},
                                                      {ShiftRight, TermOp::ShiftRight},
                                                      {BitAnd, TermOp::BitAnd},
                                                      {BitOr, TermOp::BitOr},
                                                      {BitXor, TermOp::BitXor}};
  return ops.at(kind);
}

bool is_int(Sort sort) { return sort == Sort::Int || sort == Sort::Integer; }

// The result, unless it passes 127 bits. Bits come in as 64 and are cut back by the caller.
std::optional<Int128> fold(TermOp op, Int128 left, Int128 right) {
  Int128 result = 0;
  bool overflow = false;
  switch (op) {
    case TermOp::Add:
      overflow = __builtin_add_overflow(left, right, &result);
      break;
    case TermOp::Subtract:
      overflow = __builtin_sub_overflow(left, right, &result);
      break;
    case TermOp::Multiply:
      overflow = __builtin_mul_overflow(left, right, &result);
      break;
    case TermOp::Negate:
      return -left;
    case TermOp::Divide:
      return left / right - (left % right < 0 ? 1 : 0);
    case TermOp::Modulo:
      return left % right + (left % right < 0 ? right : 0);
    case TermOp::ShiftLeft:
      return left << right;
    case TermOp::ShiftRight:
      return left >> right;
    case TermOp::BitAnd:
      return left & right;
    case TermOp::BitOr:
      return left | right;
    case TermOp::BitXor:
      return left ^ right;
    default:
      return ~left;
  }
  // The least Int128 has no negation, so it counts as too large.
  Int128 negated = 0;
  if (overflow || __builtin_sub_overflow(0, result, &negated)) return std::nullopt;
  return result;
}

}  // namespace

Meaning Lowerer::number(const Expression& literal) {
  const std::optional<Number> read = read_number(literal.text, literal.span, program_.diagnostics);
  if (!read) return {};
  if (read->kind == Number::Kind::Real) return build_.real(read->real);
  return build_.number(read->kind == Number::Kind::Duration ? Sort::Int : Sort::Integer, read->integer);
}

Meaning Lowerer::unary(const Expression& expression) {
  Meaning operand = lower(expression.operands[0]);
  if (expression.kind == Kind::BitNot) operand = convert(operand, Sort::Bits, expression.operands[0].span);
  if (operand.failed()) return {};
  if (expression.kind == Kind::BitNot && operand.sort == Sort::Bits)
    return apply(TermOp::BitNot, operand, operand, expression.span);
  if (expression.kind == Kind::Negate && is_int(operand.sort))
    return apply(TermOp::Negate, operand, operand, expression.span);
  if (expression.kind == Kind::Negate && operand.sort == Sort::Bits)
    return apply(TermOp::Subtract, build_.number(Sort::Bits, 0), operand, expression.span);
  if (expression.kind == Kind::Negate && operand.sort == Sort::Float) {
    if (operand.known != Known::Constant) return build_.term({.op = TermOp::Negate}, {operand});
    Meaning negated = build_.real(-build_[operand].real);
    negated.rounding = static_cast<int8_t>(-operand.rounding);
    return negated;
  }
  return refuse_operand(expression, operand.sort);
}

Meaning Lowerer::arithmetic(const Expression& expression) {
  Meaning left = lower(expression.operands[0]);
  Meaning right = lower(expression.operands[1]);
  const TermOp op = term_op(expression.kind);
  const bool bitwise = expression.kind >= Kind::ShiftLeft;
  if (bitwise) left = convert(left, Sort::Bits, expression.operands[0].span);
  if (left.failed() || right.failed()) return {};
  if (bitwise && left.sort != Sort::Bits) return refuse_operand(expression, left.sort);
  if (op == TermOp::ShiftLeft || op == TermOp::ShiftRight) return shift(expression, op, left, right);
  const bool has_float = left.sort == Sort::Float || right.sort == Sort::Float;
  if (ir::Term{.op = op}.arity() == 1 && !has_float) return scale(expression, op, left, right);
  if (!unify(left, right, expression, expression.operands[1])) return {};
  if (has_float && op != TermOp::Modulo) return float_arithmetic(expression, left, right);
  if (left.sort != Sort::Bits && !is_int(left.sort)) return refuse_operand(expression, left.sort);
  return apply(op, left, right, expression.span);
}

Meaning Lowerer::shift(const Expression& expression, TermOp op, const Meaning& left, const Meaning& right) {
  const Span right_span = expression.operands[1].span;
  if (!is_int(right.sort) && right.sort != Sort::Bits) return refuse_operand(expression, right.sort);
  if (right.known == Known::Variable)
    return fail(right_span, fmt::format("the right side of `{}` must be a constant", expression.text));
  if (build_[right].number < 0 || build_[right].number > 63) return fail(right_span, "a shift is by 0 to 63 places");
  return apply(op, left, right, expression.span);
}

// Automata can multiply by a constant and divide by a positive one. The rest is left to the engine for values.
Meaning Lowerer::scale(const Expression& expression, TermOp op, Meaning left, Meaning right) {
  if (!is_int(left.sort)) return refuse_operand(expression, left.sort);
  if (!is_int(right.sort)) return refuse_operand(expression, right.sort);
  if (right.sort == Sort::Int) left.sort = Sort::Int;
  if (op == TermOp::Multiply && right.known == Known::Variable) std::swap(left, right);
  if (right.known == Known::Variable) {
    const TermOp general = op == TermOp::Multiply ? TermOp::Product
                           : op == TermOp::Divide ? TermOp::Quotient
                                                  : TermOp::Remainder;
    return build_.term({.op = general}, {left, right});
  }
  const Int128 amount = build_[right].number;
  if (op == TermOp::Multiply || amount > 0) return apply(op, left, right, expression.span);
  if (amount == 0) {
    return fail(expression.operands[1].span, fmt::format("the right side of `{}` must not be 0", expression.text));
  }
  const auto negated = [&](const Meaning& value) { return apply(TermOp::Negate, value, value, expression.span); };
  const Meaning mirrored = apply(op, negated(left), negated(right), expression.span);
  return op == TermOp::Divide ? mirrored : negated(mirrored);
}

Meaning Lowerer::float_arithmetic(const Expression& expression, const Meaning& left, const Meaning& right) {
  const Kind kind = expression.kind;
  const double first = build_[left].real;
  const double second = build_[right].real;
  if (kind == Kind::Divide && right.known == Known::Constant && second == 0) {
    return fail(expression.operands[1].span, "the right side of `/` must not be 0");
  }
  const Known known = std::max(left.known, right.known);
  if (known == Known::Placeholder) return build_.placeholder(Sort::Float);
  const double folded = kind == Kind::Add        ? first + second
                        : kind == Kind::Subtract ? first - second
                        : kind == Kind::Multiply ? first * second
                                                 : first / second;
  if (known == Known::Constant && std::isfinite(folded)) return build_.real(folded);
  const TermOp op = kind == Kind::Multiply ? TermOp::Product : kind == Kind::Divide ? TermOp::Quotient : term_op(kind);
  return build_.term({.op = op}, {left, right});
}

// An operation with one operand gets it twice.
Meaning Lowerer::apply(TermOp op, const Meaning& left, const Meaning& right, Span span) {
  const Known known = std::max(left.known, right.known);
  if (known == Known::Placeholder) return build_.placeholder(left.sort);
  if (known == Known::Constant) {
    const std::optional<Int128> result = fold(op, build_[left].number, build_[right].number);
    if (!result) return fail(span, "this constant is too large", "A constant has at most 127 bits.");
    return build_.number(left.sort, left.sort == Sort::Bits ? static_cast<uint64_t>(*result) : *result);
  }
  ir::Term term{.op = op};
  if (term.arity() == 2) return build_.term(term, {left, right});
  if (op != TermOp::Negate && op != TermOp::BitNot) term.number = build_[right].number;
  return build_.term(term, {left});
}

// Gives an integer literal the sort that it serves as. Anything else stays as it is.
Meaning Lowerer::convert(const Meaning& value, Sort sort, Span span) {
  if (value.sort != Sort::Integer || (sort != Sort::Int && sort != Sort::Bits && sort != Sort::Float)) return value;
  if (value.known == Known::Placeholder) return build_.placeholder(sort);
  const Int128 number = build_[value].number;
  if (sort == Sort::Float) {
    const auto nearest = static_cast<double>(number);
    Meaning real = build_.real(nearest);
    if (nearest >= 0x1p127 || static_cast<Int128>(nearest) > number) {
      real.rounding = 1;
    } else if (static_cast<Int128>(nearest) < number) {
      real.rounding = -1;
    }
    return real;
  }
  if (sort == Sort::Bits && number != static_cast<uint64_t>(number)) {
    return fail(span, "this is outside the range of bits, 0 to 0xffff_ffff_ffff_ffff");
  }
  return build_.number(sort, number);
}

bool Lowerer::unify(Meaning& left, Meaning& right, const Expression& operation, const Expression& right_operand) {
  left = convert(left, right.sort, operation.operands[0].span);
  right = convert(right, left.sort, right_operand.span);
  if (left.failed() || right.failed()) return false;
  if (left.sort == Sort::Formula || right.sort == Sort::Formula) {
    refuse_operand(operation, Sort::Formula);
  } else if (left.sort != right.sort) {
    fail(operation.kind == Kind::In ? right_operand.span : operation.span,
         fmt::format("`{}` has {} on its left and {} on its right", operation.text, described(left.sort),
                     described(right.sort)),
         "Types never mix, except that an integer literal also serves as bits or a float. `float`, `round` and `int` "
         "convert.");
  }
  return left.sort == right.sort && left.sort != Sort::Formula;
}

Meaning Lowerer::constant(const Expression& expression, Sort sort, std::string_view role) {
  const Meaning value = convert(lower(expression), sort, expression.span);
  if (value.failed()) return {};
  if (value.sort != sort)
    return fail(expression.span, fmt::format("{} must be {}, not {}", role, described(sort), described(value.sort)));
  if (value.known == Known::Variable) return fail(expression.span, fmt::format("{} must be a constant", role));
  return value;
}

Meaning Lowerer::refuse_operand(const Expression& operation, Sort sort) {
  std::string detail;
  if (sort == Sort::Formula) detail = "Formulas are joined by `and`, `or`, `implies` and `iff`.";
  if (is_int(sort) && !operation.is_comparison()) detail = "It is an operator of the type `bits`.";
  return fail(operation.span, fmt::format("`{}` does not apply to {}", operation.text, described(sort)), detail);
}

}  // namespace nwp::frontend
