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

// Nanoseconds are counted in this many parts, which is more than any clock has.
constexpr int kFineDigits = 18;
constexpr int64_t kFineParts = 1'000'000'000'000'000'000;

__int128 fine_parts_of(std::string_view microseconds) {
  const NumberParts parts = split_number(microseconds).value_or(NumberParts());
  int64_t left = static_cast<int64_t>(parts.whole.size()) + parts.exponent + 3 + kFineDigits;
  __int128 value = 0;
  for (const std::string_view digits : {parts.whole, parts.fraction}) {
    for (const char digit : digits) {
      if (left-- > 0) value = 10 * value + (digit - '0');
    }
  }
  for (; left > 0 && value != 0; --left) value *= 10;
  return parts.negative ? -value : value;
}

}  // namespace

std::optional<int64_t> sum_as_nanoseconds(std::string_view first, std::string_view second) {
  const __int128 sum = fine_parts_of(first) + fine_parts_of(second);
  const __int128 size = sum < 0 ? -sum : sum;
  __int128 whole = size / kFineParts;
  const __int128 twice_rest = 2 * (size - whole * kFineParts);
  if (twice_rest > kFineParts || (twice_rest == kFineParts && whole % 2 == 1)) ++whole;
  if (whole > kMostSigned) return std::nullopt;
  return static_cast<int64_t>(sum < 0 ? -whole : whole);
}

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

bool RecentTimes::convert_anew(const Scalar& value, int64_t& out) {
  constexpr int64_t kLastEight = 100'000'000;
  if (!to_integer(value, out)) return false;
  if (is_long_plain_integer(value.text()) && out < INT64_MAX - kLastEight) {
    head_ = load<uint64_t>(value.data);
    middle_ = load<uint64_t>(value.data + 3);
    base_ = out - out % kLastEight;
  }
  return true;
}

bool scale_to_integer(const Scalar& value, int scale, int64_t& out) {
  const std::optional<Decimal> number = value.has_text() ? parse_decimal(value.text(), scale) : std::nullopt;
  // Only a time may be rounded.
  const std::optional<int64_t> integer = number && (number->exact || scale > 0) ? number->to_signed() : std::nullopt;
  out = integer.value_or(0);
  return integer.has_value();
}

}  // namespace nwp::runtime
