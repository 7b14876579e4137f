#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>

#include "runtime/values/operations.h"

// A big int's bytes are its sign and then its magnitude, the highest byte first.
namespace nwp::runtime::values {
namespace {

using BigInt = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

BigInt unpacked(const Datum& number) {
  if (!number.is(Datum::Kind::BigInt)) return number.integer();
  const std::string_view bytes = number.text();
  BigInt magnitude;
  const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
  import_bits(magnitude, first + 1, first + bytes.size());
  return bytes[0] == '-' ? -magnitude : magnitude;
}

Datum packed(const BigInt& number) {
  if (number >= INT64_MIN && number <= INT64_MAX) return Datum::of_word(static_cast<int64_t>(number));
  std::string bytes(1, number < 0 ? '-' : '+');
  export_bits(number, std::back_inserter(bytes), 8);
  return Datum::of_big_int(bytes);
}

Datum nearest_real(const BigInt& number) {
  const std::string digits = number.str();
  double real = 0;
  return std::from_chars(digits.data(), digits.data() + digits.size(), real).ec == std::errc() ? Datum::of_real(real)
                                                                                               : Datum();
}

}  // namespace

Datum operate_on_big_ints(Expr::Op op, const Datum& left, const Datum& right) {
  using enum Expr::Op;
  const BigInt first = unpacked(left);
  if (op == ToFloat) return nearest_real(first);
  if (op == Negate || op == Abs) return packed(op == Negate || first < 0 ? -first : first);
  const BigInt second = unpacked(right);
  if (op == Less) return Datum::of_truth(first < second);
  if (op == Add || op == Subtract) return packed(op == Add ? first + second : first - second);
  if (op == Multiply) return packed(first * second);
  BigInt quotient;
  BigInt rest;
  divide_qr(first, second, quotient, rest);
  if (rest != 0 && (rest < 0) != (second < 0)) {
    --quotient;
    rest += second;
  }
  return packed(op == Divide ? quotient : rest);
}

Datum big_int_of_real(double whole) {
  constexpr int kDigits = std::numeric_limits<double>::digits;
  int exponent = 0;
  const BigInt size = BigInt(static_cast<int64_t>(std::ldexp(std::frexp(std::abs(whole), &exponent), kDigits)));
  return packed((size << (exponent - kDigits)) * (whole < 0 ? -1 : 1));
}

Datum big_int_of_digits(const std::string& digits) { return packed(BigInt(digits)); }

}  // namespace nwp::runtime::values
