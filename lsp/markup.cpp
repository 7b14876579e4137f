#include "lsp/markup.h"

#include <fmt/core.h>

#include <cctype>

#include "frontend/render.h"
#include "frontend/source.h"

namespace nwp::lsp {
namespace {

bool is_one_of(char each, std::string_view set) { return set.find(each) != std::string_view::npos; }

// The length of the `code span` at an offset, or 0.
size_t code_span_at(std::string_view line, size_t at) {
  if (line[at] != '`' || (at > 0 && line[at - 1] == '`')) return 0;
  const size_t close = line.find('`', at + 1);
  if (close == std::string_view::npos || close == at + 1 || line.substr(close + 1).starts_with('`')) return 0;
  return close + 1 - at;
}

std::string escaped_line(std::string_view line) {
  const auto is_word = [&](size_t at) { return at < line.size() && std::isalnum(line[at] & 0xff) != 0; };
  const size_t list_mark = line.find_first_not_of("0123456789 ");
  std::string result;
  for (size_t at = 0; at < line.size(); ++at) {
    if (const size_t length = code_span_at(line, at)) {
      result += line.substr(at, length);
      at += length - 1;
      continue;
    }
    const bool emphasises = line[at] == '_' && !(is_word(at - 1) && is_word(at + 1));
    if (is_one_of(line[at], "\\`*[]<>&#|~$") || emphasises || (at == list_mark && is_one_of(line[at], "-+.)"))) {
      result += '\\';
    }
    result += line[at];
  }
  return result;
}

}  // namespace

void Markup::add_block(std::string_view block) {
  if (block.empty()) return;
  if (!text_.empty()) text_ += "\n\n";
  text_ += block;
}

Markup& Markup::prose(std::string_view text) {
  const frontend::Lines lines(text);
  for (uint32_t at = 0; at < lines.count(); ++at) {
    const std::string line = frontend::harmless(lines.text(at));
    add_block(markdown_ ? escaped_line(line) : line);
  }
  return *this;
}

Markup& Markup::code(std::string_view text, std::string_view language) {
  if (text.ends_with('\n')) text.remove_suffix(1);
  std::string block;
  const frontend::Lines lines(text);
  for (uint32_t at = 0; at < lines.count(); ++at) block += (at > 0 ? "\n" : "") + frontend::harmless(lines.text(at));
  size_t longest = 2;
  size_t run = 0;
  for (const char each : block) {
    run = each == '`' ? run + 1 : 0;
    longest = std::max(longest, run);
  }
  add_block(markdown_ ? fmt::format("{0}{1}\n{2}\n{0}", std::string(longest + 1, '`'), language, block) : block);
  return *this;
}

}  // namespace nwp::lsp
