#include "runtime/text/escape.h"

#include <algorithm>

#include "runtime/text/strings.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr uint32_t kNotUtf8 = 0xFFFFFFFF;

// Calls `visit` with the code and the bytes of each character, and with kNotUtf8 for each stray byte.
template <class Visit>
void for_each_character(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const size_t size = utf8_character_size(text.data(), text.size());
    const std::string_view bytes = text.substr(0, size == 0 ? 1 : size);
    visit(size == 0 ? kNotUtf8 : utf8_code(text.begin(), size), bytes);
    text.remove_prefix(bytes.size());
  }
}

bool is_unprintable(uint32_t code) {
  const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool layout =
      code == 0x200E || code == 0x200F || (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return control || layout || code == 0xFFFE || code == 0xFFFF;
}

void append_escape(std::string& out, uint32_t code) {
  switch (code) {
    case '\n':
      out += "\\n";
      break;
    case '\r':
      out += "\\r";
      break;
    case '\t':
      out += "\\t";
      break;
    default:
      append(out, "\\u", to_hex(code, 4));
  }
}

void append_printable(std::string& out, uint32_t code, std::string_view bytes) {
  if (code == kNotUtf8) {
    append(out, "\\x", to_hex(static_cast<uint8_t>(bytes[0]), 2));
  } else if (is_unprintable(code)) {
    append_escape(out, code);
  } else {
    out += bytes;
  }
}

}  // namespace

std::string printable(std::string_view text) {
  std::string out;
  for_each_character(text, [&](uint32_t code, std::string_view bytes) { append_printable(out, code, bytes); });
  return out;
}

std::string abridged(std::string_view text, size_t limit) {
  return printable(utf8_prefix(text, limit)) + (text.size() > limit ? "…" : "");
}

std::string in_quotes(std::string_view text, size_t limit) {
  std::string out = "\"";
  for_each_character(utf8_prefix(text, limit), [&](uint32_t code, std::string_view bytes) {
    if (code == '"' || code == '\\') out += '\\';
    append_printable(out, code, bytes);
  });
  return out + (text.size() > limit ? "…\"" : "\"");
}

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  const size_t plain = std::find_if_not(text.begin(), text.end(), is_plain) - text.begin();
  out += text.substr(0, plain);
  for_each_character(text.substr(plain), [&](uint32_t code, std::string_view bytes) {
    if (code == '"' || code == '\\') out += '\\';
    append_printable(out, code == kNotUtf8 ? 0xFFFD : code, code == kNotUtf8 ? kReplacementCharacter : bytes);
  });
  out += '"';
}

std::string markup_escaped(std::string_view text) {
  std::string out;
  for_each_character(text, [&](uint32_t code, std::string_view bytes) {
    if (code == '<' || code == '>' || code == '&' || code == '"') {
      out += code == '<' ? "&lt;" : code == '>' ? "&gt;" : code == '&' ? "&amp;" : "&quot;";
    } else if (code == '\n') {
      out += '\n';
    } else {
      append_printable(out, code, bytes);
    }
  });
  return out;
}

}  // namespace nwp::runtime
