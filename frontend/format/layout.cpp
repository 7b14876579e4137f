#include "frontend/format/layout.h"

#include <algorithm>

namespace nwp::frontend {
namespace {

constexpr size_t kIndent = 2;

size_t characters(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

bool has_space(Layout::Gap gap) { return gap != Layout::Gap::None && gap != Layout::Gap::NoneOrBreak; }

}  // namespace

// For each group and gap, the columns from it to the first possible break after it, if nothing in it breaks.
std::vector<size_t> Layout::room_needed(size_t width) const {
  std::vector<size_t> needed(pieces_.size());
  std::vector<size_t> group_ends;
  size_t to_end = 0;      // the columns from the current piece to the end of the text
  size_t next_break = 0;  // the same for the next possible break
  for (size_t at = pieces_.size(); at-- > 0;) {
    const Piece& piece = pieces_[at];
    if (piece.kind == Kind::Text) to_end += characters(piece.text);
    if (piece.kind == Kind::Close) group_ends.push_back(next_break);
    if (piece.kind == Kind::Open) {
      needed[at] = to_end - group_ends.back();
      group_ends.pop_back();
    }
    if (piece.kind != Kind::Gap) continue;
    to_end += piece.gap >= Gap::Break ? width + 1 : has_space(piece.gap) ? 1 : 0;
    needed[at] = to_end - next_break;
    if (piece.gap >= Gap::NoneOrBreak) next_break = to_end;
  }
  return needed;
}

std::string Layout::print(size_t width) const {
  const std::vector<size_t> needed = room_needed(width);
  std::string out;
  std::vector<bool> broken{true};
  size_t depth = 0;
  size_t column = 0;  // 0 until the line has text, whose own depth gives the indentation
  const auto fits = [&](size_t at) { return std::max(column, depth * kIndent) + needed[at] <= width; };
  for (size_t at = 0; at < pieces_.size(); ++at) {
    const auto& [kind, gap, text] = pieces_[at];
    switch (kind) {
      case Kind::Text:
      case Kind::Comment:
        if (column == 0) out.append(column = depth * kIndent, ' ');
        out += text;
        column += characters(text);
        break;
      case Kind::Gap:
        if (gap >= Gap::Break || (gap == Gap::SpaceOrWrap ? !fits(at) : gap >= Gap::NoneOrBreak && broken.back())) {
          out += gap == Gap::BlankLine ? "\n\n" : "\n";
          column = 0;
        } else if (has_space(gap)) {
          out += ' ';
          ++column;
        }
        break;
      case Kind::Open:
        broken.push_back(broken.back() && !fits(at));
        break;
      case Kind::Close:
        broken.pop_back();
        break;
      case Kind::Indent:
        ++depth;
        break;
      case Kind::Dedent:
        --depth;
    }
  }
  return out;
}

}  // namespace nwp::frontend
