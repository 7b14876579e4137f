#include "runtime/readers/markup/html/text.h"

#include <algorithm>

#include "runtime/input/error.h"
#include "runtime/readers/markup/characters.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

bool is_alphanumeric(int c) { return is_letter(static_cast<char>(c)) || is_digit(static_cast<char>(c)); }

}  // namespace

bool HtmlText::fetch(size_t count) {
  const uint64_t here = window_.offset_of(at_);
  try {
    for (bool grew = true; grew && static_cast<size_t>(window_.end() - at_) < count; at_ = window_.at(here)) {
      grew = window_.extend(here);
    }
  } catch (InputError& error) {
    error.line = line_;
    throw;
  }
  return static_cast<size_t>(window_.end() - at_) >= count;
}

bool HtmlText::comes(std::string_view lower_case, size_t ahead) {
  return std::all_of(lower_case.begin(), lower_case.end(),
                     [&](char c) { return to_lower(static_cast<char>(peek(ahead++))) == c; });
}

void HtmlText::take_reference(std::string& out, bool in_attribute) {
  if (peek() == '#' && take_numbered_reference(out)) return;
  size_t size = 0;
  while (size < kLongestCharacterName && is_alphanumeric(peek(size))) ++size;
  if (peek(size) == ';') ++size;
  const NamedMatch match = match_named_character({at_, size});
  // In a URL, "&copy=1" is a parameter.
  const bool parameter = in_attribute && match.size > 0 && at_[match.size - 1] != ';' &&
                         (peek(match.size) == '=' || is_alphanumeric(peek(match.size)));
  if (match.size == 0 || parameter) {
    out += '&';
    return;
  }
  out += match.text;
  skip(match.size);
}

bool HtmlText::take_numbered_reference(std::string& out) {
  const bool hex = comes("x", 1);
  const uint32_t base = hex ? 16 : 10;
  const auto digit = [&](size_t ahead) { return static_cast<uint32_t>(hex_value(static_cast<char>(peek(ahead)))); };
  if (digit(hex ? 2 : 1) >= base) return false;
  uint32_t number = 0;
  for (skip(hex ? 2 : 1); digit(0) < base; skip(1)) number = std::min<uint32_t>(number * base + digit(0), 0x110000);
  if (peek() == ';') skip(1);
  append_numbered_character(out, number);
  return true;
}

}  // namespace nwp::runtime
