#include "runtime/text/utf8.h"

#include <immintrin.h>

#include <bit>

#include "runtime/json/vectors.h"

namespace nwp::runtime {
namespace {

// The method of Keiser and Lemire, "Validating UTF-8 in less than one instruction per byte". Each bit is one way in
// which two neighbouring bytes can be wrong. Three tables, for three of their four nibbles, say which ways each nibble
// allows, so a bit that all three set is a fault.
enum PairFault : char {
  kTooShort = 1,        // a lead, then no continuation
  kTooLong = 2,         // ASCII, then a continuation
  kOverlong3 = 4,       // E0 80..9F
  kTooLarge = 8,        // F4..FF 90..BF
  kSurrogate = 16,      // ED A0..BF
  kOverlong2 = 32,      // C0..C1, then a continuation
  kOddFourByte = 64,    // F0 80..8F, or F5..FF 80..8F
  kTwoTrailers = -128,  // which is right in the third and fourth place of a character
};

[[gnu::target("avx2")]] __m256i bytes_from(const char* at) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at));
}

[[gnu::target("avx2")]] __m256i by_low_nibble(__m128i table, __m256i bytes) {
  return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), bytes & _mm256_set1_epi8(0x0F));
}

// Passes blocks of 32 bytes from `at`, which is at least 3, and stops before one with a fault. The last character that
// it passes may be unfinished.
[[gnu::target("avx2")]] size_t pass_valid_blocks(std::string_view text, size_t at) {
  constexpr char kAny = kTooShort | kTooLong | kTwoTrailers;
  constexpr char kHigh = kAny | kTooLarge | kOddFourByte;
  constexpr char kTrailer = kTooLong | kOverlong2 | kTwoTrailers;
  const __m128i first_high =
      _mm_setr_epi8(kTooLong, kTooLong, kTooLong, kTooLong, kTooLong, kTooLong, kTooLong, kTooLong, kTwoTrailers,
                    kTwoTrailers, kTwoTrailers, kTwoTrailers, kTooShort | kOverlong2, kTooShort,
                    kTooShort | kOverlong3 | kSurrogate, kTooShort | kTooLarge | kOddFourByte);
  const __m128i first_low =
      _mm_setr_epi8(kAny | kOverlong2 | kOverlong3 | kOddFourByte, kAny | kOverlong2, kAny, kAny, kAny | kTooLarge,
                    kHigh, kHigh, kHigh, kHigh, kHigh, kHigh, kHigh, kHigh, kHigh | kSurrogate, kHigh, kHigh);
  const __m128i second_high = _mm_setr_epi8(
      kTooShort, kTooShort, kTooShort, kTooShort, kTooShort, kTooShort, kTooShort, kTooShort,
      kTrailer | kOverlong3 | kOddFourByte, kTrailer | kOverlong3 | kTooLarge, kTrailer | kSurrogate | kTooLarge,
      kTrailer | kSurrogate | kTooLarge, kTooShort, kTooShort, kTooShort, kTooShort);
  for (; at + 32 <= text.size(); at += 32) {
    const char* block = text.data() + at;
    const __m256i second = bytes_from(block);
    const __m256i three_back = bytes_from(block - 3);
    if (_mm256_movemask_epi8(second | three_back) == 0) continue;
    const __m256i first = bytes_from(block - 1);
    const __m256i faults = by_low_nibble(first_high, _mm256_srli_epi16(first, 4)) & by_low_nibble(first_low, first) &
                           by_low_nibble(second_high, _mm256_srli_epi16(second, 4));
    const __m256i third_or_fourth = _mm256_subs_epu8(bytes_from(block - 2), _mm256_set1_epi8(0xE0 - 0x80)) |
                                    _mm256_subs_epu8(three_back, _mm256_set1_epi8(0xF0 - 0x80));
    const __m256i wrong = faults ^ (third_or_fourth & _mm256_set1_epi8(kTwoTrailers));
    if (_mm256_testz_si256(wrong, wrong) == 0) break;
  }
  return at;
}

// Passes characters until it is at or beyond `goal`, or at a fault.
size_t pass_valid_characters(std::string_view text, size_t at, size_t goal) {
  while (at < goal) {
    const size_t size = (text[at] & 0x80) == 0 ? ascii_prefix_size(text.substr(at, goal - at))
                                               : utf8_character_size(text.data() + at, text.size() - at);
    if (size == 0) break;
    at += size;
  }
  return at;
}

}  // namespace

size_t ascii_prefix_size(std::string_view text) {
  size_t at = 0;
  for (; at + 16 <= text.size(); at += 16) {
    const unsigned high = _mm_movemask_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(text.data() + at)));
    if (high != 0) return at + std::countr_zero(high);
  }
  while (at < text.size() && (text[at] & 0x80) == 0) ++at;
  return at;
}

size_t valid_utf8_size(std::string_view text) {
  static const bool kHasAvx2 = best_vectors() != Vectors::Sse2;
  size_t at = 0;
  if (kHasAvx2 && text.size() >= 64) {
    at = pass_valid_characters(text, 0, 3);
    if (at < 3) return at;
    for (at = pass_valid_blocks(text, at) - 1; (text[at] & 0xC0) == 0x80;) --at;
  }
  return pass_valid_characters(text, at, text.size());
}

}  // namespace nwp::runtime
