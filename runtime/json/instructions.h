#pragma once

#include <immintrin.h>

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

#include "runtime/json/scan.h"
#include "runtime/json/vectors.h"

// The vector operations of the fast parsers, which are compiled once for each set of instructions. Each looks at 32
// bytes of a Window.

namespace nwp::runtime {

struct Sse2 {
  // `function` with all that it calls, as one function that uses these instructions.
  template <auto function, class Result, class... Arguments>
  [[gnu::flatten]] static Result compiled(Arguments... arguments) {
    return function(arguments...);
  }

  static uint32_t equal_bytes(const char* text, const char* other) { return runtime::equal_bytes(text, other); }
  // This one looks at 64.
  static uint64_t bytes_that_are(const char* text, char wanted) {
    const auto part = [&](size_t at) -> uint64_t {
      return _mm_movemask_epi8(_mm_cmpeq_epi8(load<__m128i>(text + at), _mm_set1_epi8(wanted)));
    };
    return part(0) | part(16) << 16 | part(32) << 32 | part(48) << 48;
  }
  // A bit for each byte that is within its range, and is no backslash.
  static uint32_t bytes_within(const char* text, const char* least, const char* spread) {
    const auto half = [&](size_t at) -> uint32_t {
      const auto bytes = load<__m128i>(text + at);
      const __m128i excess = _mm_subs_epu8(_mm_sub_epi8(bytes, load<__m128i>(least + at)), load<__m128i>(spread + at));
      return _mm_movemask_epi8(
          _mm_cmpeq_epi8(excess | _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')), _mm_setzero_si128()));
    };
    return half(0) | half(16) << 16;
  }
  // The same for 64.
  static uint64_t more_bytes_within(const char* text, const char* least, const char* spread) {
    return bytes_within(text, least, spread) | uint64_t{bytes_within(text + 32, least + 32, spread + 32)} << 32;
  }
  // How many bytes are plain in a string.
  static uint64_t plain_bytes(const char* text) {
    return std::countr_zero(string_stops(text) | string_stops(text + 16) << 16);
  }
  static uint64_t digits(const char* text) { return std::countr_zero(non_digits(text) | non_digits(text + 16) << 16); }
};

class Avx2 {
 public:
  [[NWP_AVX2]] Avx2()
      : quote_bit_(all(kQuoteBit)),
        above_quote_(all(kAboveQuote)),
        backslash_(all(kBackslash)),
        digit_shift_(all(kDigitShift)),
        shifted_nine_(all(kShiftedNine)) {}

  template <auto function, class Result, class... Arguments>
  [[NWP_AVX2, gnu::flatten]] static Result compiled(Arguments... arguments) {
    return function(arguments...);
  }

  [[NWP_AVX2]] static uint32_t equal_bytes(const char* text, const char* other) {
    return _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes_at(text), bytes_at(other)));
  }
  [[NWP_AVX2]] static uint64_t bytes_that_are(const char* text, char wanted) {
    const __m256i all_wanted = _mm256_set1_epi8(wanted);
    const uint32_t low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes_at(text), all_wanted));
    const uint32_t high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes_at(text + 32), all_wanted));
    return low | uint64_t{high} << 32;
  }
  [[NWP_AVX2]] uint32_t bytes_within(const char* text, const char* least, const char* spread) const {
    const __m256i bytes = bytes_at(text);
    const __m256i excess = _mm256_subs_epu8(_mm256_sub_epi8(bytes, bytes_at(least)), bytes_at(spread));
    return _mm256_movemask_epi8(
        _mm256_cmpeq_epi8(excess | _mm256_cmpeq_epi8(bytes, backslash_), _mm256_setzero_si256()));
  }
  [[NWP_AVX2]] uint64_t more_bytes_within(const char* text, const char* least, const char* spread) const {
    return bytes_within(text, least, spread) | uint64_t{bytes_within(text + 32, least + 32, spread + 32)} << 32;
  }
  [[NWP_AVX2]] uint64_t plain_bytes(const char* text) const {
    const __m256i bytes = bytes_at(text);
    const __m256i low = _mm256_cmpgt_epi8(above_quote_, _mm256_xor_si256(bytes, quote_bit_));
    return zeros_before(_mm256_or_si256(low, _mm256_cmpeq_epi8(bytes, backslash_)));
  }
  [[NWP_AVX2]] uint64_t digits(const char* text) const {
    return zeros_before(_mm256_cmpgt_epi8(_mm256_add_epi8(bytes_at(text), digit_shift_), shifted_nine_));
  }

 private:
  enum Constant : uint8_t { kQuoteBit, kAboveQuote, kBackslash, kDigitShift, kShiftedNine };
  using Row = std::array<uint8_t, 32>;

  // Not const, or GCC would build each anew wherever it is used, with three instructions.
  alignas(32) static inline constinit std::array<Row, 5> rows_ = [] {
    constexpr uint8_t kBytes[] = {2, 0x21, '\\', 0x80 - '0', 0x80 + 9};
    std::array<Row, 5> rows = {};
    for (size_t row = 0; row < rows.size(); ++row) rows[row].fill(kBytes[row]);
    return rows;
  }();

  [[NWP_AVX2]] static __m256i bytes_at(const void* text) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(text));
  }
  [[NWP_AVX2]] static __m256i all(Constant constant) { return bytes_at(&rows_[constant]); }
  [[NWP_AVX2]] static uint64_t zeros_before(__m256i marks) { return _tzcnt_u32(_mm256_movemask_epi8(marks)); }

  __m256i quote_bit_, above_quote_, backslash_, digit_shift_, shifted_nine_;
};

// Values are mostly short, and a mask register is slower to read than a vector's signs, so it scans them as AVX2 does.
class Avx512 : public Avx2 {
 public:
  template <auto function, class Result, class... Arguments>
  [[NWP_AVX512, gnu::flatten]] static Result compiled(Arguments... arguments) {
    return function(arguments...);
  }

  [[NWP_AVX512]] static uint64_t bytes_that_are(const char* text, char wanted) {
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(text), _mm512_set1_epi8(wanted));
  }
  [[NWP_AVX512]] static uint64_t more_bytes_within(const char* text, const char* least, const char* spread) {
    const __m512i bytes = _mm512_loadu_si512(text);
    return _mm512_mask_cmple_epu8_mask(_mm512_cmpneq_epi8_mask(bytes, _mm512_set1_epi8('\\')),
                                       _mm512_sub_epi8(bytes, _mm512_loadu_si512(least)), _mm512_loadu_si512(spread));
  }
};

// What `make` gives for the class of these instructions, which it gets as a std::type_identity.
template <class Make>
auto with_instructions(Vectors vectors, Make make) {
  if (vectors == Vectors::Avx512) return make(std::type_identity<Avx512>());
  return vectors == Vectors::Avx2 ? make(std::type_identity<Avx2>()) : make(std::type_identity<Sse2>());
}

// The closing quote of the string whose text starts at `text`, or null if it is malformed or incomplete.
template <class Instructions>
const char* string_end(const Instructions& instructions, const char* text, Scalar::Type& type, bool& escapes) {
  type = Scalar::Type::String;
  const char* end = text + instructions.plain_bytes(text);
  if (*end == '"') [[likely]] {
    return end;
  }
  for (uint64_t more = 32; more == 32; end += more) more = instructions.plain_bytes(end);
  if (*end == '"') return end;
  bool escaped = false;
  end = scan_string(end, escaped);
  if (escaped) type = Scalar::Type::EscapedString;
  escapes |= escaped;
  return *end == '"' ? end : nullptr;
}

// The end of the number at `text`, or null if it is malformed.
template <class Instructions>
const char* number_end(const Instructions& instructions, const char* text, Scalar::Type& type) {
  const uint64_t digits = instructions.digits(text);
  const char after = text[digits];
  // Whether it is 0 follows no pattern, so that is no branch of its own.
  if (digits - 1 >= (*text == '0' ? 1 : 31) || (after | 0x20) == 'e') return scan_number(text, type);
  type = Scalar::Type::Integer;
  if (after != '.') return text + digits;
  const char* fraction = text + digits + 1;
  const uint64_t places = instructions.digits(fraction);
  if (places - 1 >= 31 || (fraction[places] | 0x20) == 'e') return scan_number(text, type);
  type = Scalar::Type::Number;
  return fraction + places;
}

}  // namespace nwp::runtime
