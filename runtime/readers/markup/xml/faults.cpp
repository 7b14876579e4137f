#include "runtime/readers/markup/xml/faults.h"

#include <algorithm>

#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime::xml {
namespace {

std::string code_point(uint32_t code) {
  std::string digits = to_hex(code, code > 0xFFFFF ? 6 : code > 0xFFFF ? 5 : 4);
  for (char& c : digits) c = is_letter(c) ? static_cast<char>(c & ~0x20) : c;
  return "U+" + digits;
}

std::string_view advice_on(std::string_view before, char character) {
  if (character == '>' && before.ends_with("]]")) return "; in text, write ]]&gt;";
  if (before.ends_with("--")) return "; a comment cannot hold --";
  while (!before.empty() && (is_letter(before.back()) || is_digit(before.back()) || before.back() == '#'))
    before.remove_suffix(1);
  if (before.ends_with('&')) return "; a reference ends in a semicolon, and a plain ampersand is written &amp;";
  if (character == '<' || before.ends_with('<')) return "; a plain < is written &lt;";
  return before.ends_with('=') ? "; an attribute's value needs quotes" : "";
}

}  // namespace

std::string forbidden_character(uint32_t code) {
  return concat("malformed XML: the ", code < 0x20 ? "control " : "non", "character ", code_point(code),
                code == 0x1B ? " (escape, as in a terminal's colours)" : "", " is not allowed");
}

std::string forbidden_reference(std::string_view reference) {
  return concat("malformed XML: ", abridged(reference.substr(0, reference.find(';'))),
                "; refers to a character that XML 1.0 does not allow; version 1.1 is read as 1.0");
}

std::string unexpected_character(std::string_view text, size_t at) {
  const std::string_view character = text.substr(at, utf8_character_size(&text[at], text.size() - at));
  const std::string code =
      character.size() > 1 ? concat(" (", code_point(utf8_code(&text[at], character.size())), ')') : "";
  return concat("malformed XML: unexpected ", in_quotes(character), code, advice_on(text.substr(0, at), text[at]));
}

std::string undeclared_entity(std::string_view name) {
  return concat("the entity &", abridged(name), "; is not declared in the file, and nothing outside it is loaded");
}

std::string repeated_attribute(std::string_view name) {
  return concat("malformed XML: the attribute ", in_quotes(name), " is repeated");
}

std::string misplaced_colon(std::string_view name) {
  return concat("malformed XML: the name ", in_quotes(name), " has a colon where namespaces allow none");
}

}  // namespace nwp::runtime::xml
