#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/input/limits.h"
#include "runtime/input/window.h"
#include "runtime/json/key_guide.h"
#include "runtime/json/quick.h"
#include "runtime/json/scalar.h"
#include "runtime/json/scan.h"

namespace nwp::runtime {

// Reads a stream of JSON token by token, and validates all of it, also what it skips. It never reads past the token
// that it is asked for. Views that it returns are padded, and valid until `release`. It throws InputError.
class JsonCursor {
 public:
  JsonCursor(ByteSource& source, const Limits& limits, size_t window_bytes = Window::kUsualCapacity);

  struct Bookmark {
    uint64_t offset = 0;
    uint64_t line = 1;
    uint64_t line_offset = 0;
  };
  Bookmark bookmark() const { return {offset(), line_, line_offset_}; }
  // Goes on with `source`, whose next byte lies at `place`. It releases all views.
  void restart(ByteSource& source, Bookmark place);

  // The first byte of the next token, or 0 at the end.
  [[gnu::always_inline]] char peek() {
    if (static_cast<uint8_t>(*at_) > ' ') [[likely]] {
      return *at_;
    }
    if (*at_ == ' ' && static_cast<uint8_t>(at_[1]) > ' ') return *++at_;
    return skip_space();
  }
  bool at_end() { return peek() == '\0' && at_ == window_.end(); }

  [[gnu::always_inline]] bool take(char wanted) {
    if (peek() != wanted) return false;
    ++at_;
    return true;
  }
  void expect(char wanted, const char* description) {
    if (!take(wanted)) fail_expected(description);
  }

  // Moves to the next top-level value, if there is one.
  bool next_document() { return next_line_is_object() || find_document(); }
  // The same if the next line is at hand and starts an object. It never reads.
  bool next_line_is_object() {
    const char* line_feed = *at_ == '\r' ? at_ + 1 : at_;
    if (line_feed[0] != '\n' || line_feed[1] != '{') return false;
    at_ = line_feed + 1;
    ++line_;
    line_offset_ = window_.offset_of(at_);
    return true;
  }

  // A member's key and the colon after it. A key that is not Unicode text is returned undecoded.
  std::string_view key() {
    if (peek() != '"') fail_expected("a key in double quotes");
    Scalar text = string();
    window_.lend();
    if (text.type == Scalar::Type::EscapedString) [[unlikely]] {
      decode(text);
    }
    expect(':', "':' after the key");
    return text.text();
  }

  // The next value, with a string's escapes left as they are. A container is skipped.
  [[gnu::always_inline]] Scalar raw_value() {
    const Scalar found = peek() == '"' ? string() : other_value();
    window_.lend();
    return found;
  }
  [[gnu::always_inline]] Scalar value() {
    Scalar found = raw_value();
    if (found.type == Scalar::Type::EscapedString) [[unlikely]] {
      decode(found);
    }
    return found;
  }
  void skip() { peek() == '"' ? string() : other_value(); }
  void decode(Scalar& escaped);
  void decode_all(std::span<Scalar> values) {
    for (Scalar& value : values) {
      if (value.type == Scalar::Type::EscapedString) decode(value);
    }
  }

  // Calls `visit(key)`, which must read the value, for each member of an object. `null` has none.
  template <class Visit>
  void members(Visit&& visit) {
    if (!take('{')) return expect_null("an object");
    if (take('}')) return;
    do {
      visit(key());
    } while (take(','));
    expect('}', "',' or '}'");
  }

  // The same with the meaning that `guide` gives each key, which is faster.
  template <class Visit>
  void members(KeyGuide& guide, Visit&& visit) {
    for (uint8_t state = KeyGuide::kStart;;) {
      const KeyGuide::Guess* guess = guide.match(state, at_);
      if (guess != nullptr) [[likely]] {
        if (guess->line_feeds != 0) count_lines(at_ + guess->size, guess->line_feeds);
        at_ += guess->size;
      } else {
        guess = &next_member(guide, state);
      }
      if (guess->meaning == KeyGuide::kClose) return;
      state = guess->next_state;
      visit(guess->meaning);
    }
  }

  // The same for the member with one key. The others are skipped.
  template <class Visit>
  void member(std::string_view wanted, Visit&& visit) {
    members([&](std::string_view key) { key == wanted ? visit() : skip(); });
  }

  // Calls `visit()`, which must read it, for each element of an array. `null` has none.
  template <class Visit>
  void elements(Visit&& visit) {
    if (!take('[')) return expect_null("an array");
    if (take(']')) return;
    do {
      visit();
    } while (take(','));
    expect(']', "',' or ']'");
  }

  void release() {
    window_.reclaim();
    decoded_used_ = 0;
  }

  // Notes the start of a record. Its text is kept while it is short.
  void mark() { mark_ = bookmark(); }
  // After an error: moves to the first line after the marked one that opens a record no further indented.
  void skip_to_next_record();

  uint64_t offset() const { return window_.offset_of(at_); }
  // The text from an earlier offset, or nothing if it is no longer in memory.
  std::string_view text_since(uint64_t start) const {
    return window_.holds(start) ? std::string_view(window_.at(start), at_) : std::string_view();
  }

  // For a matcher that validates the text itself.
  const char* position() const { return at_; }
  // How far `advance` would go.
  const char* end_of_unchecked() const { return at_ + std::min<uint64_t>(window_.end() - at_, longest_unchecked_); }
  bool can_advance_to(const char* end) const { return static_cast<uint64_t>(end - at_) <= longest_unchecked_; }
  // Moves past what was parsed there, unless the parser gave up or a limit may have been passed.
  bool advance(const Parsed& parsed) {
    if (parsed.end == nullptr || !can_advance_to(parsed.end)) return false;
    if (parsed.line_feeds != 0) count_lines(parsed.end, parsed.line_feeds);
    at_ = parsed.end;
    window_.lend();
    return true;
  }

  uint64_t line() const { return line_; }
  const Limits& limits() const { return limits_; }
  [[noreturn]] void fail(std::string cause) const;
  [[noreturn]] void fail_expected(const char* description);

 private:
  static constexpr std::array<bool, 256> kEndsValue = [] {
    std::array<bool, 256> ends = {};
    for (const uint8_t byte : {',', '}', ']', ' ', '\n', '\r'}) ends[byte] = true;
    return ends;
  }();
  static constexpr uint64_t kDropped = ~uint64_t{0};

  [[gnu::always_inline]] Scalar string() {
    const char* text = at_ + 1;
    const char* stop = string_stop_nearby(text);
    if (*stop != '"') [[unlikely]] {
      return unusual_string();
    }
    at_ = stop + 1;
    return {text, static_cast<uint32_t>(stop - text), Scalar::Type::String};
  }
  Scalar other_value() {
    const char* start = at_;
    Scalar::Type type = {};
    const char* end = scan_number(start, type);
    if (end == nullptr || !kEndsValue[static_cast<uint8_t>(*end)] || end - start > int64_t{Limits::kLeastValueBytes}) {
      return unusual_value();
    }
    at_ = end;
    return {start, static_cast<uint32_t>(end - start), type};
  }

  char skip_space();
  bool find_document();
  Scalar unusual_string();
  Scalar unusual_value();
  Scalar bare_word();
  void skip_container();
  const KeyGuide::Guess& next_member(KeyGuide& guide, uint8_t state);
  void expect_null(const char* description);
  void count_lines(const char* to, uint32_t line_feeds);
  // Reads more and keeps the bytes from `at_`.
  bool extend();

  Window window_;
  const char* at_;
  Limits limits_;
  uint64_t longest_unchecked_;
  uint64_t line_ = 1;
  uint64_t line_offset_ = 0;
  Bookmark mark_ = {kDropped};
  KeyGuide::Guess member_;
  std::vector<char> closers_;
  std::deque<std::string> decoded_;
  size_t decoded_used_ = 0;
};

}  // namespace nwp::runtime
