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
  // Flipping one bit puts the quote right above the control characters, so that one comparison finds them all.
  const __m128i low = _mm_cmplt_epi8(_mm_xor_si128(bytes, _mm_set1_epi8(2)), _mm_set1_epi8(0x21));
  return _mm_movemask_epi8(_mm_or_si128(low, _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\'))));
}

// A bit for each of 16 bytes that is not a digit.
inline uint32_t non_digits(const char* at) {
  // The addition moves the digits to the ten lowest signed values.
  const __m128i shifted = _mm_add_epi8(load<__m128i>(at), _mm_set1_epi8(0x80 - '0'));
  return _mm_movemask_epi8(_mm_cmpgt_epi8(shifted, _mm_set1_epi8(-0x80 + 9)));
}

// A bit for each of 32 bytes that are the same in both.
inline uint32_t equal_bytes(const char* text, const char* other) {
  const auto half = [&](size_t at) -> uint32_t {
    return _mm_movemask_epi8(_mm_cmpeq_epi8(load<__m128i>(text + at), load<__m128i>(other + at)));
  };
  return half(0) | half(16) << 16;
}

// At most 16.
inline int leading_spaces(const char* at) {
  return std::countr_one<uint32_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(load<__m128i>(at), _mm_set1_epi8(' '))));
}

// The first of the next 48 bytes that is not plain in a string, or else the one after them.
[[gnu::always_inline]] inline const char* string_stop_nearby(const char* at) {
  return at + __builtin_ctzll(string_stops(at) | string_stops(at + 16) << 16 | uint64_t{string_stops(at + 32)} << 32 |
                              uint64_t{1} << 48);
}

inline const char* skip_digits(const char* at) {
  for (;; at += 16) {
    if (const uint32_t found = non_digits(at); found != 0) return at + std::countr_zero(found);
  }
}

// From within a string to its closing quote, or else to the start of what is malformed or incomplete.
const char* scan_string(const char* at, bool& escaped);

// The end of the number at `at`, or null if it is malformed.
const char* scan_number(const char* at, Scalar::Type& type);

// The end of the `true`, `false` or `null` at `at`, or null if there is none.
inline const char* scan_literal(const char* at, Scalar::Type& type) {
  type = *at == 'n' ? Scalar::Type::Absent : Scalar::Type::Bool;
  if (std::memcmp(at, "true", 4) == 0 || std::memcmp(at, "null", 4) == 0) return at + 4;
  return std::memcmp(at, "false", 5) == 0 ? at + 5 : nullptr;
}

// Decodes the inside of a string that scan_string accepted. Returns false on half a surrogate pair.
bool unescape(std::string_view escaped, std::string& out);

}  // namespace nwp::runtime
