#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace nwp::frontend {

// Text with the places where it may break, after Oppen and Wadler. A group stays on one line if it fits and holds no
// forced break; otherwise each of its own breaks is taken.
class Layout {
 public:
  enum class Gap : uint8_t {
    None,
    Space,
    NoneOrBreak,
    SpaceOrBreak,
    SpaceOrWrap,  // breaks only if what follows, up to the next possible break, does not fit
    Break,
    BlankLine,
  };

  // The text must outlive the layout. A comment takes up no width, so that it does not push code to other lines.
  void text(std::string_view text) { pieces_.push_back({.kind = Kind::Text, .text = text}); }
  void comment(std::string_view text) { pieces_.push_back({.kind = Kind::Comment, .text = text}); }
  void gap(Gap gap) { pieces_.push_back({.kind = Kind::Gap, .gap = gap}); }
  void open_group() { pieces_.push_back({Kind::Open}); }
  void close_group() { pieces_.push_back({Kind::Close}); }
  void indent() { pieces_.push_back({Kind::Indent}); }
  void dedent() { pieces_.push_back({Kind::Dedent}); }

  std::string print(size_t width) const;

 private:
  enum class Kind : uint8_t { Text, Comment, Gap, Open, Close, Indent, Dedent };
  struct Piece {
    Kind kind;
    Gap gap = Gap::None;
    std::string_view text;
  };

  std::vector<size_t> room_needed(size_t width) const;

  std::vector<Piece> pieces_;
};

}  // namespace nwp::frontend
