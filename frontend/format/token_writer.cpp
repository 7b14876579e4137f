#include "frontend/format/token_writer.h"

#include <algorithm>
#include <utility>

namespace nwp::frontend {
namespace {

using Gap = Layout::Gap;

bool is_among(std::string_view token, std::string_view marks) {
  return token.size() == 1 && marks.find(token) != std::string_view::npos;
}

}  // namespace

void TokenWriter::gap(Gap wanted) {
  if (std::exchange(has_gap_, true)) return;
  bool keeps_blank = wanted == Gap::Break;
  for (; next_ < tokens_.size() && tokens_[next_].kind == Token::Kind::Comment; ++next_) {
    if (next_ > 0 && line_ends_before() == 0) {
      layout_.comment("  ");
    } else {
      add_break(std::exchange(keeps_blank, true));
    }
    const std::string_view comment = text(next_);
    layout_.comment(comment.substr(0, comment.find_last_not_of(" \t") + 1));
    wanted = Gap::Break;
  }
  if (wanted == Gap::Break) {
    add_break(keeps_blank && next_ < tokens_.size() && text(next_) != "}");
  } else {
    layout_.gap(wanted);
  }
}

void TokenWriter::token() {
  gap(usual_gap());
  previous_ = text(next_++);
  layout_.text(previous_);
  has_gap_ = false;
}

void TokenWriter::write_to(uint32_t offset) {
  while (is_before(offset)) token();
}

void TokenWriter::write_before(std::string_view token_text) {
  while (peek() != token_text) token();
}

std::string_view TokenWriter::peek() const { return next_code() < tokens_.size() ? text(next_code()) : ""; }

bool TokenWriter::is_before(uint32_t offset) const {
  return next_code() < tokens_.size() && tokens_[next_code()].begin < offset;
}

std::string TokenWriter::finish(size_t width) {
  gap(Gap::Break);
  return layout_.print(width);
}

std::string_view TokenWriter::text(size_t index) const {
  return source_.substr(tokens_[index].begin, tokens_[index].end - tokens_[index].begin);
}

size_t TokenWriter::next_code() const {
  size_t index = next_;
  while (index < tokens_.size() && tokens_[index].kind == Token::Kind::Comment) ++index;
  return index;
}

size_t TokenWriter::line_ends_before() const {
  return std::count(source_.begin() + tokens_[next_ - 1].end, source_.begin() + tokens_[next_].begin, '\n');
}

void TokenWriter::add_break(bool keeps_blank) {
  if (next_ == 0) return;
  layout_.gap(keeps_blank && line_ends_before() > 1 && text(next_ - 1) != "{" ? Gap::BlankLine : Gap::Break);
}

Gap TokenWriter::usual_gap() const {
  return is_among(previous_, "([.") || is_among(peek(), ")].,:") ? Gap::None : Gap::Space;
}

}  // namespace nwp::frontend
