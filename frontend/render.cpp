#include "frontend/render.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "frontend/source.h"

namespace nwp::frontend {
namespace {

// How much of a long line is shown on each side of the caret.
constexpr size_t kBytesBefore = 120;
constexpr size_t kBytesAfter = 120;

bool is_continuation(char byte) { return (byte & 0xc0) == 0x80; }

bool within(char32_t code, char32_t first, char32_t last) { return code >= first && code <= last; }

bool is_harmful(char32_t code) {
  return code < 0x20 || within(code, 0x7f, 0x9f) || within(code, 0x200b, 0x200f) || within(code, 0x2028, 0x202e) ||
         within(code, 0x2066, 0x2069) || code == 0x61c || code == 0xfeff;
}

// Terminal cells, near enough to put a caret under East Asian text, emoji and combining accents.
size_t width(std::string_view text) {
  size_t cells = 0;
  while (!text.empty()) {
    const auto [code, size, valid] = first_character(text);
    const bool wide = within(code, 0x1100, 0x115f) || within(code, 0x2e80, 0xa4cf) || within(code, 0xac00, 0xd7a3) ||
                      within(code, 0xf900, 0xfaff) || within(code, 0xff00, 0xff60) || within(code, 0x1f300, 0x3fffd);
    if (!within(code, 0x300, 0x36f)) cells += wide ? 2 : 1;
    text.remove_prefix(size);
  }
  return cells;
}

struct Place {
  uint32_t line = 0;
  std::string_view text;  // of the line
  size_t offset = 0;      // in the line
};

Place locate(ir::Span span, std::string_view text) {
  const Lines lines(text);
  const uint32_t begin = std::min<size_t>(span.begin, text.size());
  const uint32_t line = lines.line_of(begin);
  return {.line = line + 1, .text = lines.text(line), .offset = begin - lines.start(line)};
}

std::string paint(std::string_view text, std::string_view style, bool colour) {
  return colour ? fmt::format("\x1b[{}m{}\x1b[0m", style, text) : std::string(text);
}

std::string excerpt(ir::Span span, std::string_view source, std::string_view style, bool colour) {
  const auto [line, text, offset] = locate(span, source);
  size_t first = offset - std::min(offset, kBytesBefore);
  size_t last = std::min(text.size(), offset + kBytesAfter);
  while (first > 0 && is_continuation(text[first])) --first;
  while (last < text.size() && is_continuation(text[last])) ++last;

  const std::string before = (first > 0 ? "..." : "") + harmless(text.substr(first, offset - first));
  const std::string_view rest = text.substr(offset, last - offset);
  const size_t marked = width(harmless(rest.substr(0, span.end - std::min(span.begin, span.end))));
  const std::string caret = "^" + std::string(std::max<size_t>(marked, 1) - 1, '~');
  return fmt::format("{:>5} | {}{}{}\n{:>5} | {}{}\n", line, before, harmless(rest), last < text.size() ? "..." : "",
                     std::string(std::to_string(line).size(), ' '), std::string(width(before), ' '),
                     paint(caret, style, colour));
}

}  // namespace

std::string harmless(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const Character character = first_character(text);
    if (character.code == '\t') {
      result += ' ';
    } else if (is_harmful(character.code)) {
      result += fmt::format("<U+{:04X}>", static_cast<uint32_t>(character.code));
    } else {
      append_utf8(result, character.code);
    }
    text.remove_prefix(character.size);
  }
  return result;
}

std::string place_of(ir::Span span, const std::vector<ir::SourceFile>& files) {
  if (span.file >= files.size()) return "nwp";
  const auto [line, text, offset] = locate(span, files[span.file].text);
  const size_t column = offset - std::ranges::count_if(text.substr(0, offset), is_continuation) + 1;
  return fmt::format("{}:{}:{}", harmless(files[span.file].path), line, column);
}

std::string render(const ir::Diagnostic& diagnostic, const std::vector<ir::SourceFile>& files, bool colour) {
  struct Look {
    std::string_view label;
    std::string_view style;
  };
  constexpr std::array<Look, 3> kLooks{{{"error:", "1;31"}, {"warning:", "1;35"}, {"note:", "1;36"}}};
  const auto [label, style] = kLooks[static_cast<size_t>(diagnostic.severity)];

  std::string result = fmt::format("{} {} {}\n", paint(place_of(diagnostic.span, files) + ":", "1", colour),
                                   paint(label, style, colour), paint(harmless(diagnostic.message), "1", colour));
  if (diagnostic.span.file < files.size() && !files[diagnostic.span.file].text.empty()) {
    result += excerpt(diagnostic.span, files[diagnostic.span.file].text, style, colour);
  }
  const Lines detail(diagnostic.detail);
  for (uint32_t line = 0; line < detail.count(); ++line) {
    if (!detail.text(line).empty()) result += fmt::format("        {}\n", harmless(detail.text(line)));
  }
  return result;
}

void print(const ir::Diagnostic& diagnostic, const std::vector<ir::SourceFile>& files) {
  const char* no_colour = std::getenv("NO_COLOR");
  const bool colour = isatty(STDERR_FILENO) != 0 && (no_colour == nullptr || *no_colour == 0);
  std::fputs(render(diagnostic, files, colour).c_str(), stderr);
}

}  // namespace nwp::frontend
