#include "runtime/json/cursor.h"

#include <algorithm>
#include <utility>

#include "runtime/input/encoding.h"
#include "runtime/input/error.h"
#include "runtime/text/escape.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr uint64_t kLongestMarkedText = 32 << 10;
constexpr ptrdiff_t kLongestEscape = 6;

bool continues_word(char c) { return is_digit(c) || is_letter(c) || c == '-' || c == '+' || c == '.'; }

}  // namespace

JsonCursor::JsonCursor(ByteSource& source, const Limits& limits, size_t window_bytes)
    : window_(source, window_bytes),
      at_(window_.end()),
      limits_(limits),
      longest_unchecked_(limits.depth < kQuickDepth ? 0 : limits.value_bytes) {}

void JsonCursor::restart(ByteSource& source, Bookmark place) {
  window_.restart(source, place.offset);
  release();
  at_ = window_.end();
  line_ = place.line;
  line_offset_ = place.line_offset;
  mark_.offset = kDropped;
}

bool JsonCursor::extend() {
  const uint64_t here = window_.offset_of(at_);
  if (mark_.offset != kDropped && here - mark_.offset > kLongestMarkedText) mark_.offset = kDropped;
  try {
    const bool grew = window_.extend(std::min(here, mark_.offset));
    at_ = window_.at(here);
    return grew;
  } catch (InputError& error) {
    error.line = line_;
    throw;
  }
}

char JsonCursor::skip_space() {
  if (next_line_is_object()) return '{';
  for (;;) {
    if (*at_ == ' ') {
      at_ += leading_spaces(at_);
    } else if (*at_ == '\n') {
      ++line_;
      line_offset_ = window_.offset_of(++at_);
    } else if (*at_ == '\r' || *at_ == '\t') {
      ++at_;
    } else if (at_ != window_.end() || !extend()) {
      return *at_;
    }
  }
}

bool JsonCursor::find_document() {
  mark_.offset = kDropped;
  // Files that are joined end to end bring their byte-order marks along.
  while (peek() == kByteOrderMark[0]) {
    while (window_.end() - at_ < 3 && extend()) {
    }
    if (std::string_view(at_, 3) != kByteOrderMark) break;
    at_ += 3;
  }
  return !at_end();
}

Scalar JsonCursor::unusual_string() {
  bool escaped = false;
  for (size_t size = 0;;) {
    const char* stop = scan_string(at_ + 1 + size, escaped);
    size = stop - (at_ + 1);
    if (size > limits_.value_bytes) fail(limits_.too_long());
    if (*stop == '"') {
      const char* text = at_ + 1;
      at_ = stop + 1;
      return {text, static_cast<uint32_t>(size), escaped ? Scalar::Type::EscapedString : Scalar::Type::String};
    }
    const ptrdiff_t left = window_.end() - stop;
    const bool may_go_on = left == 0 || (left < kLongestEscape && (*stop == '\\' || (*stop & 0x80) != 0) &&
                                         std::find(stop, window_.end(), '"') == window_.end());
    if (may_go_on && extend()) continue;
    at_ += 1 + size;
    if (may_go_on) fail("the input is cut off inside a string");
    if (*at_ == '\n' || *at_ == '\r') fail("the line is cut off inside a string");
    if (*at_ == '\\') fail("a string has an invalid escape");
    if ((*at_ & 0x80) != 0) fail(std::string(kNotUtf8Advice));
    fail(concat("a string has the control character ", printable({at_, 1}), ", which JSON requires to be escaped"));
  }
}

Scalar JsonCursor::unusual_value() {
  if (*at_ != '{' && *at_ != '[') return bare_word();
  const Scalar::Type type = *at_ == '{' ? Scalar::Type::Object : Scalar::Type::Array;
  if (!advance(quick_skip(at_))) skip_container();
  return {.type = type};
}

Scalar JsonCursor::bare_word() {
  Scalar::Type type = {};
  const char* end = scan_literal(at_, type);
  if (end == nullptr || continues_word(*end) || end == window_.end()) {
    size_t size = 0;
    do {
      while (continues_word(at_[size])) ++size;
      if (size > limits_.value_bytes) fail(limits_.too_long());
    } while (at_ + size == window_.end() && extend());
    if (size == 0) fail_expected("a value");
    end = is_letter(*at_) ? scan_literal(at_, type) : scan_number(at_, type);
    if (end != at_ + size) {
      const bool last = at_ + size == window_.end();
      fail(concat(in_quotes({at_, size}), " is not a JSON value", last ? "; the input may be cut off" : ""));
    }
  }
  const char* start = std::exchange(at_, end);
  return {start, type == Scalar::Type::Absent ? 0 : static_cast<uint32_t>(end - start), type};
}

void JsonCursor::skip_container() {
  closers_.clear();
  for (;;) {
    const char first = peek();
    bool opened = first == '{' || first == '[';
    if (opened) {
      if (closers_.size() >= limits_.depth) fail(limits_.too_deep());
      ++at_;
      const char closer = first == '{' ? '}' : ']';
      opened = !take(closer);
      if (opened) closers_.push_back(closer);
    } else {
      skip();
    }
    while (!opened) {
      if (closers_.empty()) return;
      if (take(',')) break;
      expect(closers_.back(), closers_.back() == '}' ? "',' or '}'" : "',' or ']'");
      closers_.pop_back();
    }
    if (closers_.back() == '}') {
      if (peek() != '"') fail_expected("a key in double quotes");
      string();
      expect(':', "':' after the key");
    }
  }
}

const KeyGuide::Guess& JsonCursor::next_member(KeyGuide& guide, uint8_t state) {
  const uint64_t start = window_.offset_of(at_);
  member_ = {.meaning = KeyGuide::kClose};
  if (state == KeyGuide::kStart && !take('{')) {
    expect_null("an object");
    return member_;
  }
  if (!take('}')) {
    if (state != KeyGuide::kStart) expect(',', "',' or '}'");
    member_ = guide.look_up(key());
  }
  guide.learn(state, text_since(start), member_);
  return member_;
}

void JsonCursor::decode(Scalar& escaped) {
  if (decoded_used_ == decoded_.size()) decoded_.emplace_back();
  std::string& text = decoded_[decoded_used_++];
  text.clear();
  if (!unescape(escaped.text(), text)) {
    escaped.type = Scalar::Type::BrokenString;
    return;
  }
  const size_t size = text.size();
  text.append(Window::kPadding, '\0');
  escaped = Scalar::of({text.data(), size});
}

void JsonCursor::expect_null(const char* description) {
  if (peek() != 'n') fail_expected(description);
  bare_word();
}

void JsonCursor::count_lines(const char* to, uint32_t line_feeds) {
  line_ += line_feeds;
  line_offset_ = window_.offset_of(static_cast<const char*>(memrchr(at_, '\n', to - at_)) + 1);
}

void JsonCursor::skip_to_next_record() {
  uint64_t indent = 0;
  if (mark_.offset != kDropped) {
    // A line that was cut off may have swallowed the next one.
    at_ = window_.at(mark_.offset);
    line_ = mark_.line;
    indent = mark_.offset - mark_.line_offset;
    mark_.offset = kDropped;
  }
  for (;;) {
    at_ = std::find(at_, window_.end(), '\n');
    if (at_ == window_.end()) {
      if (!extend()) return;
      continue;
    }
    const char first = skip_space();
    if ((first == '{' || first == '[') && window_.offset_of(at_) - line_offset_ <= indent) return;
  }
}

void JsonCursor::fail(std::string cause) const {
  throw InputError{std::move(cause), line_, window_.offset_of(at_) - line_offset_ + 1};
}

void JsonCursor::fail_expected(const char* description) {
  if (at_end()) fail(concat("the input is cut off: expected ", description));
  while ((*at_ & 0x80) != 0 && window_.end() - at_ < 4 && utf8_character_size(at_, 4) == 0 && extend()) {
  }
  const size_t size = std::max<size_t>(1, utf8_character_size(at_, 4));
  fail(concat("expected ", description, ", but found '", printable({at_, size}), "'"));
}

}  // namespace nwp::runtime
