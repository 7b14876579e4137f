#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "runtime/json/scan.h"

// Finds the ends of runs of markup in a Window, whose zero padding stops each of them.
namespace nwp::runtime {

template <char... wanted>
uint32_t positions_in(__m128i bytes) {
  return _mm_movemask_epi8((_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)) | ...));
}

// Not every x86-64 processor has an instruction for this, so std::popcount would be a call.
inline uint32_t count_of_16(uint32_t bits) {
  static constexpr auto kCounts = [] {
    std::array<uint8_t, 256> counts = {};
    for (unsigned byte = 0; byte < counts.size(); ++byte) counts[byte] = std::popcount(byte);
    return counts;
  }();
  return kCounts[bits & 0xFF] + kCounts[bits >> 8];
}

// The first of `stops`. Adds the line feeds before it to `line`.
template <char... stops>
[[gnu::always_inline]] inline const char* find_counting_lines(const char* at, uint64_t& line) {
  for (;; at += 16) {
    const auto bytes = load<__m128i>(at);
    const uint32_t found = positions_in<'\0', stops...>(bytes);
    line += count_of_16(positions_in<'\n'>(bytes) & (found - 1) & ~found);
    if (found != 0) return at + std::countr_zero(found);
  }
}

// The first byte that is not plain in an attribute's value.
[[gnu::always_inline]] inline const char* find_value_stop(const char* at, char quote) {
  for (;; at += 16) {
    const auto bytes = load<__m128i>(at);
    const __m128i controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8('\n')), bytes);
    const uint32_t found =
        positions_in<'<', '&'>(bytes) | _mm_movemask_epi8(controls | _mm_cmpeq_epi8(bytes, _mm_set1_epi8(quote)));
    if (found != 0) return at + std::countr_zero(found);
  }
}

// Sixteen bytes are read even from a shorter text.
inline bool starts_with_padded(const char* text, std::string_view start) {
  if (start.size() > 16) return std::strncmp(text, start.begin(), start.size()) == 0;
  const uint32_t same = _mm_movemask_epi8(_mm_cmpeq_epi8(load<__m128i>(text), load<__m128i>(start.begin())));
  return static_cast<size_t>(std::countr_one(same)) >= start.size();
}

// Passes ASCII letters, digits and "_-.".
[[gnu::always_inline]] inline const char* skip_plain_name_bytes(const char* at) {
  // The addition moves the range to the lowest signed values.
  const auto within = [](__m128i bytes, int first, int last) {
    return _mm_cmplt_epi8(_mm_add_epi8(bytes, _mm_set1_epi8(static_cast<char>(0x80 - first))),
                          _mm_set1_epi8(static_cast<char>(0x81 + last - first)));
  };
  for (;; at += 16) {
    const auto bytes = load<__m128i>(at);
    const uint32_t plain = _mm_movemask_epi8(within(bytes | _mm_set1_epi8(0x20), 'a', 'z') | within(bytes, '0', '9') |
                                             within(bytes, '-', '.') | _mm_cmpeq_epi8(bytes, _mm_set1_epi8('_')));
    if (plain != 0xFFFF) return at + std::countr_one(plain);
  }
}

}  // namespace nwp::runtime
