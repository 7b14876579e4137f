#include "runtime/readers/markup/xml/checked_text.h"

#include <algorithm>

#include "runtime/input/encoding.h"
#include "runtime/json/scan.h"
#include "runtime/readers/markup/xml/faults.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime::xml {
namespace {

// U+FFFE and U+FFFF start with this byte.
constexpr char kLastLead = '\xEF';

// The first carriage return, or byte that may start a forbidden character.
char* find_suspect(char* at, char* end) {
  for (; end - at >= 16; at += 16) {
    const auto bytes = load<__m128i>(at);
    const auto are = [bytes](char byte) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)); };
    const __m128i controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1F)), bytes);
    const unsigned found = _mm_movemask_epi8(_mm_andnot_si128(are('\n') | are('\t'), controls) | are(kLastLead));
    if (found != 0) return at + std::countr_zero(found);
  }
  return std::find_if(at, end, [](char c) { return c == kLastLead || ((c & 0xE0) == 0 && c != '\n' && c != '\t'); });
}

}  // namespace

size_t CheckedText::read(char* into, size_t capacity) {
  while (!fault_) {
    try {
      const size_t size = read_characters(into, capacity);
      if (size == 0) return 0;
      if (const size_t kept = clean(into, size); kept > 0) return kept;
    } catch (const InputError& error) {
      fault_ = error;
    }
  }
  throw InputError(*fault_);
}

size_t CheckedText::read_characters(char* into, size_t capacity) {
  constexpr size_t kLongestCharacter = 4;
  while (unfinished_.size() < kLongestCharacter) {
    const size_t held = unfinished_.copy(into, capacity);
    const size_t got = bytes_.read(into + held, capacity - held);
    if (held + got == 0) return 0;
    if (got == 0) break;
    const std::string_view text(into, held + got);
    const size_t valid = valid_utf8_size(text);
    unfinished_ = text.substr(valid, kLongestCharacter);
    if (valid > 0) return valid;
  }
  fail_stream(std::string(kNotUtf8Advice));
}

// Returns the size of what is left, which ends before any forbidden character.
size_t CheckedText::clean(char* text, size_t size) {
  char* const end = text + size;
  char* kept = text;
  char* from = after_return_ && *text == '\n' ? text + 1 : text;
  after_return_ = end[-1] == '\r';
  const auto keep_until = [&](const char* stop) {
    if (kept != from) std::memmove(kept, from, stop - from);
    kept += stop - from;
  };
  for (char* at = find_suspect(from, end); at != end; at = find_suspect(at + 1, end)) {
    if (*at != '\r') {
      const uint32_t code = utf8_code(at, *at == kLastLead ? 3 : 1);
      if (is_character(code)) continue;
      fault_ = InputError{forbidden_character(code)};
      keep_until(at);
      return kept - text;
    }
    *at = '\n';
    if (at + 1 == end || at[1] != '\n') continue;
    keep_until(at);
    from = at + 1;
  }
  keep_until(end);
  return kept - text;
}

}  // namespace nwp::runtime::xml
