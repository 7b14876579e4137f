#include "runtime/json/scan.h"

#include <algorithm>

#include "runtime/text/strings.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr std::string_view kEscapeLetters = "\"\\/bfnrt";
constexpr std::string_view kEscapeMeanings = "\"\\/\b\f\n\r\t";

size_t escape_size(const char* at) {
  if (at[1] != 'u')
    return std::find(kEscapeLetters.begin(), kEscapeLetters.end(), at[1]) != kEscapeLetters.end() ? 2 : 0;
  return std::all_of(at + 2, at + 6, [](char c) { return hex_value(c) >= 0; }) ? 6 : 0;
}

uint32_t escaped_code(std::string_view escape) {
  uint32_t code = 0;
  for (const char c : escape.substr(2, 4)) code = code * 16 + hex_value(c);
  return code;
}

}  // namespace

const char* scan_string(const char* at, bool& escaped) {
  for (;;) {
    uint32_t found = string_stops(at);
    while (found == 0) found = string_stops(at += 16);
    at += std::countr_zero(found);
    if (*at == '\\') {
      const size_t size = escape_size(at);
      if (size == 0) return at;
      escaped = true;
      at += size;
      continue;
    }
    if ((*at & 0x80) == 0) return at;
    while ((*at & 0x80) != 0) {
      const size_t size = utf8_character_size(at, 4);
      if (size == 0) return at;
      at += size;
    }
  }
}

const char* scan_number(const char* at, Scalar::Type& type) {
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

bool unescape(std::string_view escaped, std::string& out) {
  for (;;) {
    const size_t plain = escaped.find('\\');
    out += escaped.substr(0, plain);
    if (plain == std::string_view::npos) return true;
    escaped.remove_prefix(plain);
    if (escaped[1] != 'u') {
      out += kEscapeMeanings[kEscapeLetters.find(escaped[1])];
      escaped.remove_prefix(2);
      continue;
    }
    uint32_t code = escaped_code(escaped);
    escaped.remove_prefix(6);
    if (is_high_surrogate(code) && escaped.starts_with("\\u") && is_low_surrogate(escaped_code(escaped))) {
      code = join_surrogates(code, escaped_code(escaped));
      escaped.remove_prefix(6);
    }
    if (is_surrogate(code)) return false;
    append_utf8(out, code);
  }
}

}  // namespace nwp::runtime
