#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace nwp::runtime {

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
inline constexpr std::string_view kReplacementCharacter = "\xEF\xBF\xBD";

inline bool is_high_surrogate(uint32_t code) { return code >= 0xD800 && code < 0xDC00; }
inline bool is_low_surrogate(uint32_t code) { return code >= 0xDC00 && code < 0xE000; }
inline bool is_surrogate(uint32_t code) { return code >= 0xD800 && code < 0xE000; }
inline uint32_t join_surrogates(uint32_t high, uint32_t low) {
  return 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF);
}

inline void append_utf8(std::string& out, uint32_t code) {
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  const int trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>((0xFF80 >> trailing) | (code >> (6 * trailing)));
  for (int shift = 6 * (trailing - 1); shift >= 0; shift -= 6)
    out += static_cast<char>(0x80 | ((code >> shift) & 0x3F));
}

// The size of the well-formed character that the `available` bytes at `at` start with, or 0.
inline size_t utf8_character_size(const char* at, size_t available) {
  const auto byte = [at](size_t index) { return static_cast<uint8_t>(at[index]); };
  const auto continues = [&](size_t index) { return index < available && (byte(index) & 0xC0) == 0x80; };
  const uint8_t lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4 || !continues(1)) return 0;
  if (lead < 0xE0) return 2;
  if (!continues(2) || (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xED && byte(1) > 0x9F)) return 0;
  if (lead < 0xF0) return 3;
  return !continues(3) || (lead == 0xF0 && byte(1) < 0x90) || (lead == 0xF4 && byte(1) > 0x8F) ? 0 : 4;
}

// How many bytes at the start of `text` are ASCII, and how many are whole and well-formed characters.
size_t ascii_prefix_size(std::string_view text);
size_t valid_utf8_size(std::string_view text);

inline bool is_utf8(std::string_view text) {
  // Most texts are short and ASCII. The words may overlap.
  uint64_t bits = 0;
  const auto add = [&](size_t at, size_t size) {
    uint64_t word = 0;
    std::memcpy(&word, text.data() + at, size);
    bits |= word;
  };
  if (text.size() < 4) return valid_utf8_size(text) == text.size();
  for (size_t at = 0; at + 8 <= text.size(); at += 8) add(at, 8);
  text.size() >= 8 ? add(text.size() - 8, 8) : (add(0, 4), add(text.size() - 4, 4));
  return (bits & 0x8080808080808080) == 0 || valid_utf8_size(text) == text.size();
}

// The code of a well-formed character of `size` bytes.
inline uint32_t utf8_code(const char* at, size_t size) {
  uint32_t code = static_cast<uint8_t>(at[0]);
  if (size > 1) code &= 0x7FU >> size;
  for (size_t index = 1; index < size; ++index) code = code << 6 | (at[index] & 0x3F);
  return code;
}

// At most `limit` bytes from the start of `text`, cut between two characters.
inline std::string_view utf8_prefix(std::string_view text, size_t limit) {
  if (text.size() <= limit) return text;
  while (limit > 0 && (text[limit] & 0xC0) == 0x80) --limit;
  return text.substr(0, limit);
}

}  // namespace nwp::runtime
