#pragma once

#include <emmintrin.h>

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

#include "runtime/json/scalar.h"

// Finds the ends of JSON tokens. The text must end in the zero padding of a Window, which stops every scan.
namespace nwp::runtime {

template <class Word>
Word load(const char* at) {
  Word word;
  std::memcpy(&word, at, sizeof word);
  return word;
}

// A bit for each of 16 bytes that is not plain in a string: a quote, a backslash, a control character or not ASCII.
inline uint32_t string_stops(const char* at) {
  const __m128i bytes = load<__m128i>(at);
  const __m128i marks =
      _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')), _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')));
  return _mm_movemask_epi8(_mm_or_si128(marks, _mm_cmplt_epi8(bytes, _mm_set1_epi8(' '))));
}

// A bit for each of 16 bytes that is not a digit.
inline uint32_t non_digits(const char* at) {
  // The addition moves the digits to the ten lowest signed values.
  const __m128i shifted = _mm_add_epi8(load<__m128i>(at), _mm_set1_epi8(0x80 - '0'));
  return _mm_movemask_epi8(_mm_cmpgt_epi8(shifted, _mm_set1_epi8(-0x80 + 9)));
}

// The first byte that `stops` finds among the next 48, or else the one after them.
template <uint32_t (*stops)(const char*)>
const char* first_stop_nearby(const char* at) {
  if (const uint32_t found = stops(at); found != 0) [[likely]] {
    return at + std::countr_zero(found);
  }
  return at + 16 + std::countr_zero(stops(at + 16) | uint64_t{stops(at + 32)} << 16 | uint64_t{1} << 32);
}

inline const char* skip_digits(const char* at) {
  for (;; at += 16) {
    if (const uint32_t found = non_digits(at); found != 0) return at + std::countr_zero(found);
  }
}

// From within a string to its closing quote, or else to the start of what is malformed or incomplete.
const char* scan_string(const char* at, bool& escaped);

// The end of the number at `at`, or null if it is malformed.
inline const char* scan_number(const char* at, Scalar::Type& type) {
  const char* digits = at;
  if (*digits == '-') [[unlikely]] {
    ++digits;
  }
  const char* end = skip_digits(digits);
  if (end == digits || (*digits == '0' && end != digits + 1)) [[unlikely]] {
    return nullptr;
  }
  type = Scalar::Type::Integer;
  if (*end == '.') {
    type = Scalar::Type::Number;
    digits = end + 1;
    end = skip_digits(digits);
    if (end == digits) return nullptr;
  }
  if ((*end | 0x20) == 'e') [[unlikely]] {
    type = Scalar::Type::Number;
    digits = end + (end[1] == '+' || end[1] == '-' ? 2 : 1);
    end = skip_digits(digits);
    if (end == digits) return nullptr;
  }
  return end;
}

// The end of the `true`, `false` or `null` at `at`, or null if there is none.
inline const char* scan_literal(const char* at, Scalar::Type& type) {
  type = *at == 'n' ? Scalar::Type::Absent : Scalar::Type::Bool;
  if (std::memcmp(at, "true", 4) == 0 || std::memcmp(at, "null", 4) == 0) return at + 4;
  return std::memcmp(at, "false", 5) == 0 ? at + 5 : nullptr;
}

// Decodes the inside of a string that scan_string accepted. Returns false on half a surrogate pair.
bool unescape(std::string_view escaped, std::string& out);

}  // namespace nwp::runtime
