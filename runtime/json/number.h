#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "runtime/json/scalar.h"
#include "runtime/json/scan.h"

// Exact arithmetic on decimal text. A double is too coarse for a time in nanoseconds.
namespace nwp::runtime {

// The value of the first `count` (1 to 8) bytes of `word`, which are digits.
inline uint64_t value_of_digits(uint64_t word, unsigned count) {
  word = (word & 0x0F0F0F0F0F0F0F0F) << (64 - 8 * count);
  word = (word * (10 << 8 | 1) >> 8) & 0x00FF00FF00FF00FF;
  word = (word * (100 << 16 | 1) >> 16) & 0x0000FFFF0000FFFF;
  return word * (uint64_t{10000} << 32 | 1) >> 32;
}

// The value of 1 to 19 digits. Eight bytes are read even if there are fewer.
inline uint64_t value_of_digits(const char* digits, unsigned count) {
  const unsigned first = (count - 1) % 8 + 1;
  uint64_t value = value_of_digits(load<uint64_t>(digits), first);
  for (unsigned at = first; at < count; at += 8)
    value = value * 100'000'000 + value_of_digits(load<uint64_t>(digits + at), 8);
  return value;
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

// The value of a number, or of a string that holds one, if it is whole and in range.
std::optional<int64_t> to_integer(Scalar value);

// Likewise for microseconds, as the nearest number of nanoseconds.
std::optional<int64_t> microseconds_to_nanoseconds(Scalar value);

}  // namespace nwp::runtime
