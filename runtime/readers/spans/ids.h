#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "runtime/json/scan.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

[[gnu::always_inline]] inline bool from_16_hex_digits(const char* text, uint64_t& value) {
  const __m128i bytes = load<__m128i>(text);
  const __m128i shifted = _mm_add_epi8(_mm_or_si128(bytes, _mm_set1_epi8(0x20)), _mm_set1_epi8(0x80 - 'a'));
  const __m128i letters = _mm_cmplt_epi8(shifted, _mm_set1_epi8(-0x80 + 6));
  const __m128i digits =
      _mm_add_epi8(_mm_and_si128(bytes, _mm_set1_epi8(15)), _mm_and_si128(letters, _mm_set1_epi8(9)));
  const __m128i pairs =
      _mm_and_si128(_mm_or_si128(_mm_slli_epi16(digits, 4), _mm_srli_epi16(digits, 8)), _mm_set1_epi16(0xFF));
  value = __builtin_bswap64(_mm_cvtsi128_si64(_mm_packus_epi16(pairs, pairs)));
  return non_digits(text) == static_cast<uint32_t>(_mm_movemask_epi8(letters));
}

// The low 64 bits, if `text` is all hex digits.
std::optional<uint64_t> from_hex(std::string_view text);

// An id in lower-case hex if it is written in hex or base64, and else as it is.
std::string canonical_id(std::string_view written);

// A span id in nine bytes. Leading zeros do not matter, since Jaeger drops them.
struct [[gnu::packed]] SpanId {
  static constexpr uint8_t kNamed = 0xFF;

  uint64_t value = 0;
  uint8_t digits = 0;  // as written; 0 for no id, or kNamed if `value` numbers an id that is not 64 bits of hex

  bool present() const { return digits != 0; }
  bool named() const { return digits == kNamed; }
  bool operator==(const SpanId& other) const { return value == other.value && named() == other.named(); }
};

class SpanIds {
 public:
  [[gnu::always_inline]] void parse(std::string_view written, SpanId& id) {
    uint64_t value = 0;
    if (written.size() == 16 && from_16_hex_digits(written.begin(), value)) [[likely]] {
      id.value = value;
      id.digits = 16;
    } else {
      id = written.empty() ? SpanId{} : parse_unusual(written);
    }
  }
  std::string text_of(SpanId id) const;
  // The first id that was not up to 64 bits of hex, or null.
  const std::string* first_name() const { return names_.empty() ? nullptr : names_[0]; }
  bool has_names() const { return !names_.empty(); }
  void clear() {
    if (!names_.empty()) *this = {};
  }

 private:
  SpanId parse_unusual(std::string_view written);

  std::unordered_map<std::string, uint64_t> numbers_;
  std::vector<const std::string*> names_;
};

}  // namespace nwp::runtime
