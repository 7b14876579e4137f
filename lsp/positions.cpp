#include "lsp/positions.h"

#include <algorithm>

namespace nwp::lsp {
namespace {

uint32_t units_of(const frontend::Character& character) { return character.code > 0xffff ? 2 : 1; }

}  // namespace

Positions::Positions(std::string_view text) : size_(text.size()), lines_(text) {
  for (uint32_t at = 0; at < size_;) {
    const frontend::Character character = frontend::first_character(text.substr(at));
    at += character.size;
    if (character.size > 1) marks_.push_back({at, marks_.back().surplus + character.size - units_of(character)});
  }
}

uint32_t Positions::units_before(uint32_t offset) const {
  return offset - std::prev(std::ranges::upper_bound(marks_, offset, {}, &Mark::end))->surplus;
}

Position Positions::at(uint32_t offset) const {
  offset = std::min(offset, size_);
  const uint32_t line = lines_.line_of(offset);
  return {line, units_before(offset) - units_before(lines_.start(line))};
}

uint32_t Positions::offset(Position position) const {
  if (position.line >= lines_.count()) return size_;
  const std::string_view line = lines_.text(position.line);
  uint32_t bytes = 0;
  for (uint32_t units = 0; bytes < line.size();) {
    const frontend::Character character = frontend::first_character(line.substr(bytes));
    units += units_of(character);
    if (units > position.character) break;
    bytes += character.size;
  }
  return lines_.start(position.line) + bytes;
}

}  // namespace nwp::lsp
