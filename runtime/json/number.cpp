#include "runtime/json/number.h"

#include <algorithm>
#include <charconv>
#include <limits>

#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr uint64_t kMostSigned = std::numeric_limits<int64_t>::max();

struct NumberParts {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
  int64_t exponent = 0;
};

std::optional<NumberParts> split_number(std::string_view text) {
  const auto take = [&text](std::string_view one_of) {
    const bool found = !text.empty() && one_of.find(text[0]) != std::string_view::npos;
    if (found) text.remove_prefix(1);
    return found;
  };
  const auto take_digits = [&text] {
    const std::string_view digits = text.substr(0, std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
    text.remove_prefix(digits.size());
    return digits;
  };
  NumberParts parts;
  parts.negative = take("-");
  parts.whole = take_digits();
  if (parts.whole.empty() || (parts.whole[0] == '0' && parts.whole.size() > 1)) return std::nullopt;
  if (take(".")) {
    parts.fraction = take_digits();
    if (parts.fraction.empty()) return std::nullopt;
  }
  if (take("eE")) {
    const bool below_one = text.starts_with('-');
    take("+-");
    const std::string_view digits = take_digits();
    if (digits.empty()) return std::nullopt;
    // The cap is beyond the length of any value, so it changes no result.
    for (const char digit : digits) parts.exponent = std::min(parts.exponent * 10 + (digit - '0'), int64_t{1} << 40);
    if (below_one) parts.exponent = -parts.exponent;
  }
  if (!text.empty()) return std::nullopt;
  return parts;
}

// Whether `text` is 8 to 19 digits with no leading zero, as the times in OTLP's strings are.
bool is_long_plain_integer(std::string_view text) {
  if (text.size() < 8 || text.size() > 19 || text[0] == '0') return false;
  const auto strays = [&](size_t at) {
    const auto word = load<uint64_t>(text.data() + std::min(at, text.size() - 8));
    return ((word + 0x4646464646464646) | (word - 0x3030303030303030)) & 0x8080808080808080;
  };
  return (strays(0) | strays(8) | strays(16)) == 0;
}

}  // namespace

std::optional<int64_t> Decimal::to_signed() const {
  if (magnitude > kMostSigned + (negative ? 1 : 0)) return std::nullopt;
  return static_cast<int64_t>(negative ? 0 - magnitude : magnitude);
}

bool is_json_number(std::string_view text) { return split_number(text).has_value(); }

std::optional<Decimal> parse_decimal(std::string_view text, int scale) {
  const std::optional<NumberParts> parts = split_number(text);
  if (!parts) return std::nullopt;
  Decimal result = {.negative = parts->negative};
  const auto push = [&result](int digit) {
    return !__builtin_mul_overflow(result.magnitude, 10, &result.magnitude) &&
           !__builtin_add_overflow(result.magnitude, digit, &result.magnitude);
  };
  int64_t before_point = static_cast<int64_t>(parts->whole.size()) + parts->exponent + scale;
  int tenths = 0;
  bool beyond_tenths = false;
  for (const std::string_view digits : {parts->whole, parts->fraction}) {
    for (const char digit : digits) {
      if (before_point > 0 && !push(digit - '0')) return std::nullopt;
      if (before_point == 0) tenths = digit - '0';
      if (before_point < 0 && digit != '0') beyond_tenths = true;
      --before_point;
    }
  }
  for (; before_point > 0 && result.magnitude != 0; --before_point) {
    if (!push(0)) return std::nullopt;
  }
  result.exact = tenths == 0 && !beyond_tenths;
  const bool round_up = tenths > 5 || (tenths == 5 && (beyond_tenths || result.magnitude % 2 == 1));
  if (round_up && ++result.magnitude == 0) return std::nullopt;
  return result;
}

std::optional<double> parse_double(std::string_view text) {
  double real = 0;
  if (!is_json_number(text) || std::from_chars(text.begin(), text.end(), real).ec != std::errc()) return std::nullopt;
  if (text.size() > 15 && text.find_first_of(".eE") == std::string_view::npos) {
    const std::optional<Decimal> whole = parse_decimal(text);
    constexpr int kPrecision = std::numeric_limits<double>::digits;
    if (whole && 64 - std::countl_zero(whole->magnitude) - std::countr_zero(whole->magnitude) > kPrecision) {
      return std::nullopt;
    }
  }
  return real;
}

std::optional<int64_t> to_integer(Scalar value) {
  if (!value.has_text()) return std::nullopt;
  const bool integer = value.type == Scalar::Type::Integer && value.size <= 19 && value.data[0] != '-';
  if (integer || is_long_plain_integer(value.text()))
    return Decimal{value_of_digits(value.data, value.size)}.to_signed();
  const std::optional<Decimal> number = parse_decimal(value.text());
  return number && number->exact ? number->to_signed() : std::nullopt;
}

std::optional<int64_t> microseconds_to_nanoseconds(Scalar value) {
  if (value.type == Scalar::Type::Integer || value.type == Scalar::Type::Number) {
    const unsigned whole = skip_digits(value.data) - value.data;
    if (whole > 0 && whole <= 16) {
      const uint64_t nanoseconds = value_of_digits(value.data, whole) * 1000;
      if (whole == value.size) return Decimal{nanoseconds}.to_signed();
      const char* fraction = value.data + whole + 1;
      const unsigned places = value.size - whole - 1;
      if (places <= 3 && fraction[-1] == '.' && skip_digits(fraction) == fraction + places) {
        const uint64_t factor = places == 3 ? 1 : places == 2 ? 10 : 100;
        return Decimal{nanoseconds + value_of_digits(load<uint64_t>(fraction), places) * factor}.to_signed();
      }
    }
  }
  const std::optional<Decimal> number = value.has_text() ? parse_decimal(value.text(), 3) : std::nullopt;
  return number ? number->to_signed() : std::nullopt;
}

}  // namespace nwp::runtime
