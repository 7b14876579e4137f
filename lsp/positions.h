#pragma once

#include <string_view>
#include <vector>

#include "frontend/source.h"
#include "ir/formula.h"

namespace nwp::lsp {

// As the protocol counts: from 0, and along a line in UTF-16 code units.
struct Position {
  uint32_t line = 0;
  uint32_t character = 0;
  friend auto operator<=>(const Position&, const Position&) = default;
};

struct Range {
  Position start;
  Position end;
  friend auto operator<=>(const Range&, const Range&) = default;
};

// Between byte offsets and positions, in UTF-8 text with "\n" line ends. The text must outlive this.
class Positions {
 public:
  explicit Positions(std::string_view text);

  Position at(uint32_t offset) const;
  Range range(ir::Span span) const { return {at(span.begin), at(span.end)}; }

  // A position past the end of its line, or of the text, means that end.
  uint32_t offset(Position position) const;

 private:
  uint32_t units_before(uint32_t offset) const;

  // Up to the byte `end`, the text has `surplus` more bytes than code units.
  struct Mark {
    uint32_t end = 0;
    uint32_t surplus = 0;
  };
  uint32_t size_;
  frontend::Lines lines_;
  std::vector<Mark> marks_{{}};  // one after each character outside ASCII
};

}  // namespace nwp::lsp
