#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "frontend/format/layout.h"
#include "frontend/syntax.h"

namespace nwp::frontend {

// Moves a file's tokens into a layout, with one gap before each, and puts the comments that it passes into those gaps.
class TokenWriter {
 public:
  TokenWriter(std::string_view source, const std::vector<Token>& tokens) : source_(source), tokens_(tokens) {}

  // The first gap asked for before a token is the one that it gets. A forced break keeps one blank line of the source.
  void gap(Layout::Gap wanted);

  void token();
  void write_to(uint32_t offset);
  void write_before(std::string_view token_text);

  // About the next token that is not a comment.
  std::string_view peek() const;
  bool is_before(uint32_t offset) const;

  template <class Body>
  void group(const Body& body) {
    gap(usual_gap());
    layout_.open_group();
    body();
    layout_.close_group();
  }

  template <class Body>
  void indented(const Body& body) {
    layout_.indent();
    body();
    layout_.dedent();
  }

  std::string finish(size_t width);

 private:
  std::string_view text(size_t index) const;
  size_t next_code() const;
  size_t line_ends_before() const;
  void add_break(bool keeps_blank);
  Layout::Gap usual_gap() const;

  std::string_view source_;
  const std::vector<Token>& tokens_;
  Layout layout_;
  size_t next_ = 0;
  std::string_view previous_;
  bool has_gap_ = false;
};

}  // namespace nwp::frontend
