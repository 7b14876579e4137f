#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "runtime/input/window.h"

namespace nwp::runtime {

// The characters of an HTML file, with line ends normalized and lines counted. It waits only for what it is asked.
class HtmlText {
 public:
  static constexpr int kEnd = -1;

  // The bytes at which a run ends: the given ones, and those that need care anywhere.
  struct Stops {
    std::array<bool, 256> at = {};

    const char* find_from(const char* text) const {
      while (!at[static_cast<uint8_t>(*text)]) ++text;
      return text;
    }

    constexpr explicit Stops(std::string_view bytes) {
      for (const char c : bytes) at[static_cast<uint8_t>(c)] = true;
      at['\0'] = at['\r'] = at['\n'] = true;
    }
  };

  HtmlText(ByteSource& source, size_t window_bytes) : window_(source, window_bytes), at_(window_.end()) {}

  // A byte, with a carriage return as a line feed, or kEnd.
  int peek(size_t ahead = 0) {
    if (static_cast<size_t>(window_.end() - at_) <= ahead && !fetch(ahead + 1)) return kEnd;
    return at_[ahead] == '\r' ? '\n' : static_cast<uint8_t>(at_[ahead]);
  }

  int take() {
    const int c = peek();
    if (c == kEnd) return c;
    const bool was_return = *at_++ == '\r';
    if (was_return && peek() == '\n' && *at_ == '\n') ++at_;
    line_ += c == '\n' ? 1 : 0;
    return c;
  }

  // Whether these bytes come after `ahead` others. Letters match in either case.
  bool comes(std::string_view lower_case, size_t ahead = 0);
  // The bytes that have been read so far, as they are in the file. A zero byte follows them.
  const char* coming() const { return at_; }
  // Only for bytes that were peeked at, and that are not line ends.
  void skip(size_t count) { at_ += count; }

  // The bytes up to the first stop or the end of what has been read, perhaps none. Valid until the next call.
  std::string_view take_run(const Stops& stops) {
    const char* start = at_;
    at_ = stops.find_from(start);
    return {start, at_};
  }

  // Decodes the character reference after an ampersand that was taken, or appends the ampersand if there is none.
  void take_reference(std::string& out, bool in_attribute);

  uint64_t line() const { return line_; }

 private:
  bool fetch(size_t count);
  bool take_numbered_reference(std::string& out);

  Window window_;
  const char* at_;
  uint64_t line_ = 1;
};

}  // namespace nwp::runtime
