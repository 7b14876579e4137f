#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/json/scalar.h"
#include "runtime/json/scan.h"

// Exact arithmetic on decimal text. A double is too coarse for a time in nanoseconds.
namespace nwp::runtime {

// The value of the first `count` (1 to 8) bytes of `word`, which are digits.
[[gnu::always_inline]] inline uint64_t value_of_digits(uint64_t word, unsigned count) {
  word = (word & 0x0F0F0F0F0F0F0F0F) << (64 - 8 * count);
  word = (word * (10 << 8 | 1) >> 8) & 0x00FF00FF00FF00FF;
  word = (word * (100 << 16 | 1) >> 16) & 0x0000FFFF0000FFFF;
  return word * (uint64_t{10000} << 32 | 1) >> 32;
}

// The value of 1 to 19 digits. Eight bytes are read even if there are fewer.
[[gnu::always_inline]] inline uint64_t value_of_digits(const char* digits, unsigned count) {
  if (count <= 8) return value_of_digits(load<uint64_t>(digits), count);
  const uint64_t low = value_of_digits(load<uint64_t>(digits + count - 8), 8);
  if (count <= 16) return value_of_digits(load<uint64_t>(digits), count - 8) * 100'000'000 + low;
  const uint64_t middle = value_of_digits(load<uint64_t>(digits + count - 16), 8);
  return (value_of_digits(load<uint64_t>(digits), count - 16) * 100'000'000 + middle) * 100'000'000 + low;
}

struct Decimal {
  uint64_t magnitude = 0;  // rounded to the nearest, ties to even
  bool negative = false;
  bool exact = true;

  std::optional<int64_t> to_signed() const;
};

bool is_json_number(std::string_view text);

// The number in `text` times ten to the power `scale`. Nothing if it is not a JSON number or is 2^64 or more.
std::optional<Decimal> parse_decimal(std::string_view text, int scale = 0);

// The nearest double. Nothing if `text` is not a JSON number, is out of range, or is a 64-bit integer that no double
// is.
std::optional<double> parse_double(std::string_view text);

// Not 0 if one of the eight bytes is not a digit.
inline uint64_t non_digits_in(uint64_t word) {
  return ((word + 0x4646464646464646) | (word - 0x3030303030303030)) & 0x8080808080808080;
}

// Whether `text` is 8 to 19 digits with no leading zero, as the times in OTLP's strings are.
inline bool is_long_plain_integer(std::string_view text) {
  if (text.size() < 8 || text.size() > 19 || text[0] == '0') return false;
  const auto strays = [&](size_t at) {
    return non_digits_in(load<uint64_t>(text.data() + std::min(at, text.size() - 8)));
  };
  return (strays(0) | strays(8) | strays(16)) == 0;
}

// Attributes hold most numbers as a few digits in a string.
inline bool to_short_integer(std::string_view text, int64_t& out) {
  if (text.empty() || text.size() >= 8 || (text[0] == '0' && text.size() > 1)) return false;
  int64_t number = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return false;
    number = 10 * number + (c - '0');
  }
  out = number;
  return true;
}

// The general case of the two functions below, which take the usual spellings themselves.
bool scale_to_integer(const Scalar& value, int scale, int64_t& out);

// Sets `out` to the value of a number, or of a string that holds one, if it is whole and in range.
[[gnu::always_inline]] inline bool to_integer(const Scalar& value, int64_t& out) {
  const bool integer = value.type == Scalar::Type::Integer && value.size <= 19 && value.data[0] != '-';
  if (!integer && !(value.has_text() && is_long_plain_integer(value.text()))) return scale_to_integer(value, 0, out);
  out = static_cast<int64_t>(value_of_digits(value.data, value.size));
  return out >= 0;
}

// `to_integer` for times in nanoseconds, whose first 11 digits are mostly those of the one before.
class RecentTimes {
 public:
  [[gnu::always_inline]] bool convert(const Scalar& value, int64_t& out) {
    if (value.size != kDigits || !value.has_text()) return to_integer(value, out);
    const auto last = load<uint64_t>(value.data + kDigits - 8);
    const uint64_t differences =
        (load<uint64_t>(value.data) ^ head_) | (load<uint64_t>(value.data + 3) ^ middle_) | non_digits_in(last);
    if (differences != 0) return convert_anew(value, out);
    out = base_ + static_cast<int64_t>(value_of_digits(last, 8));
    return true;
  }

 private:
  static constexpr size_t kDigits = 19;

  bool convert_anew(const Scalar& value, int64_t& out);

  uint64_t head_ = ~uint64_t{0};  // no text has these bytes
  uint64_t middle_ = 0;
  int64_t base_ = 0;
};

// As `to_integer`, for microseconds, as the nearest number of nanoseconds.
inline bool microseconds_to_nanoseconds(const Scalar& value, int64_t& out) {
  if (value.type != Scalar::Type::Integer && value.type != Scalar::Type::Number) return scale_to_integer(value, 3, out);
  // The size tells where the point most likely is, so that the conversion need not wait for the scan.
  const unsigned places = value.type == Scalar::Type::Integer                   ? 0
                          : value.size > 4 && value.data[value.size - 4] == '.' ? 3
                          : value.data[value.size - 3] == '.'                   ? 2
                                                                                : 1;
  const unsigned whole = value.size - (places == 0 ? 0 : places + 1);
  if (whole > 16) return scale_to_integer(value, 3, out);
  const uint32_t others = (non_digits(value.data) | non_digits(value.data + 16) << 16) & ((1U << value.size) - 1);
  if (others != (places == 0 ? 0 : 1U << whole) || (places != 0 && value.data[whole] != '.'))
    return scale_to_integer(value, 3, out);
  uint64_t nanoseconds = value_of_digits(value.data, whole) * 1000;
  if (places != 0) {
    constexpr uint8_t kFactors[] = {0, 100, 10, 1};
    nanoseconds += value_of_digits(load<uint64_t>(value.data + whole + 1), places) * kFactors[places];
  }
  out = static_cast<int64_t>(nanoseconds);
  return out >= 0;
}

// Whether a number of microseconds may have digits below a nanosecond.
inline bool is_finer_than_nanoseconds(const Scalar& value) {
  if (value.type == Scalar::Type::Integer) return false;
  const std::string_view text = value.text();
  const std::string_view tail = text.substr(text.size() - std::min<size_t>(text.size(), 4));
  return std::ranges::find(tail, '.') == tail.end();
}

// The sum of two numbers of microseconds, rounded once to nanoseconds. Each must fit 64 bits as nanoseconds.
std::optional<int64_t> sum_as_nanoseconds(std::string_view first, std::string_view second);

// The text of an id. 7.0 is the same id as 7, and its digits are then kept in `digits`.
inline std::string_view id_text(const Scalar& id, std::string& digits) {
  int64_t number = 0;
  if (id.type == Scalar::Type::Number && scale_to_integer(id, 0, number)) return digits = std::to_string(number);
  return id.text();
}

}  // namespace nwp::runtime
