#include "runtime/values/operations.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace nwp::runtime::values {
namespace {

using Op = Expr::Op;

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

// Whether the sign that it removes is a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

Datum parse_int(std::string_view text) {
  const bool negative = take_sign(text);
  const bool is_hex = text.starts_with("0x") || text.starts_with("0X");
  if (is_hex) text.remove_prefix(2);
  uint64_t size = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), size, is_hex ? 16 : 10);
  if (error != std::errc() || end != text.end() || size > uint64_t{INT64_MAX} + (negative ? 1 : 0)) return {};
  return Datum::of_word(negative ? -size : size);
}

// For a number that no double holds: whether it is too small, and not too large.
bool is_below_one(std::string_view number) {
  const size_t mark = std::min(number.find_first_of("eE"), number.size());
  std::string_view exponent = number.substr(std::min(mark + 1, number.size()));
  const bool negative = take_sign(exponent);
  int64_t power = 0;
  for (const char digit : exponent) power = std::min<int64_t>(10 * power + (digit - '0'), int64_t{1} << 40);
  const auto point = static_cast<int64_t>(std::min(number.find('.'), mark));
  return point - static_cast<int64_t>(number.find_first_of("123456789")) + (negative ? -power : power) < 0;
}

Datum parse_float(std::string_view text) {
  const bool negative = take_sign(text);
  if (text.empty() || (text[0] != '.' && (text[0] < '0' || text[0] > '9'))) return {};
  double real = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), real);
  if (end != text.end() || (error != std::errc() && !is_below_one(text))) return {};
  return Datum::of_real(negative ? -real : real);
}

Datum operate_on_texts(Op op, const Datum& left, const Datum& right) {
  const std::string_view text = left.text();
  if (op == Op::Contains) {
    const std::string_view part = right.text();
    return Datum::of_truth(memmem(text.data(), text.size(), part.data(), part.size()) != nullptr);
  }
  if (op == Op::StartsWith) return Datum::of_truth(text.starts_with(right.text()));
  if (op == Op::EndsWith) return Datum::of_truth(text.ends_with(right.text()));
  if (op == Op::ParseInt) return parse_int(trimmed(text));
  if (op == Op::ToFloat) return parse_float(trimmed(text));
  return Datum::of_word(std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; }));
}

Datum operate_on_reals(Op op, double left, double right) {
  if (op == Op::Round) {
    if (std::abs(left) >= 0x1p63) return big_int_of_real(left);
    // By hand, so that a library needs no libm.
    const auto whole = static_cast<int64_t>(left);
    const double rest = left - static_cast<double>(whole);
    return Datum::of_word(whole + (rest >= 0.5 ? 1 : rest <= -0.5 ? -1 : 0));
  }
  return Datum::of_real(op == Op::Add        ? left + right
                        : op == Op::Subtract ? left - right
                        : op == Op::Multiply ? left * right
                        : op == Op::Divide   ? left / right
                        : op == Op::Negate   ? -left
                                             : std::abs(left));
}

uint64_t operate_on_bits(Op op, uint64_t left, uint64_t right) {
  return op == Op::Add          ? left + right
         : op == Op::Subtract   ? left - right
         : op == Op::Negate     ? -left
         : op == Op::ShiftLeft  ? left << right
         : op == Op::ShiftRight ? left >> right
         : op == Op::BitAnd     ? left & right
         : op == Op::BitOr      ? left | right
         : op == Op::BitXor     ? left ^ right
                                : ~left;
}

Datum operate_on_ints(Op op, const Datum& left, const Datum& right) {
  const bool divides = op == Op::Divide || op == Op::Remainder;
  if (divides && right.is_false()) return {};
  if (left.is(Datum::Kind::BigInt) || right.is(Datum::Kind::BigInt)) return operate_on_big_ints(op, left, right);
  const int64_t first = left.integer();
  const int64_t second = right.integer();
  if (op == Op::ToFloat) return Datum::of_real(static_cast<double>(first));
  int64_t result = first;
  bool overflows = false;
  if (op == Op::Add) overflows = __builtin_add_overflow(first, second, &result);
  if (op == Op::Subtract) overflows = __builtin_sub_overflow(first, second, &result);
  if (op == Op::Multiply) overflows = __builtin_mul_overflow(first, second, &result);
  if (op == Op::Negate || (op == Op::Abs && first < 0)) overflows = __builtin_sub_overflow(0, first, &result);
  if (divides) overflows = first == INT64_MIN;
  if (overflows) return operate_on_big_ints(op, left, right);
  if (divides) {
    const int64_t rest = first % second;
    const bool rounded_up = rest != 0 && (rest < 0) != (second < 0);
    result = op == Op::Divide ? first / second - (rounded_up ? 1 : 0) : rest + (rounded_up ? second : 0);
  }
  return Datum::of_word(result);
}

}  // namespace

Datum operate(Op op, FieldType type, const Datum& left, const Datum& right) {
  if (op == Op::Equal || op == Op::NotEqual) return Datum::of_truth((left == right) == (op == Op::Equal));
  if (op == Op::Less) return Datum::of_truth(is_less(type, left, right));
  if (op == Op::LessEqual) return Datum::of_truth(!is_less(type, right, left));  // NOLINT(*-suspicious-call-argument)
  switch (type) {
    case FieldType::Int:
      return operate_on_ints(op, left, right);
    case FieldType::Float:
      return operate_on_reals(op, left.real(), right.real());
    case FieldType::String:
      return operate_on_texts(op, left, right);
    case FieldType::Bool:
    case FieldType::Bits:
      break;
  }
  return Datum::of_word(operate_on_bits(op, left.word(), right.word()));
}

}  // namespace nwp::runtime::values
