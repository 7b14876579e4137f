#pragma once

#include "runtime/readers/rows.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {

// Writes a row of rows.h as its values come. Of a field that is written twice, the last counts. Each call returns
// false if there is no room, and what was written is then no row.
class RowWriter {
 public:
  // So many bytes after the room may be overwritten, and so many after a text are read.
  static constexpr size_t kSlack = 32;

  RowWriter(char* start, size_t room) : at_(start), end_(start + room) {}

  // Also returns false if it is not UTF-8.
  [[gnu::always_inline]] bool put_text(uint32_t field, std::string_view text) {
    if (static_cast<ptrdiff_t>(text.size()) > end_ - at_) return false;
    Rows::put(at_, static_cast<Rows::Tag>(field));
    Rows::put(at_, static_cast<uint32_t>(text.size()));
    char* const to = std::exchange(at_, at_ + text.size());
    for (size_t done = 0;; done += 16) {
      const auto block = load<__m128i>(text.begin() + done);
      std::memcpy(to + done, &block, sizeof block);
      const size_t ascii = done + __builtin_ctz(_mm_movemask_epi8(block) | 1 << 16);
      if (ascii >= text.size()) return true;
      if (ascii < done + 16) return is_utf8({to, text.copy(to, text.size())});
    }
  }

  [[gnu::always_inline]] bool put_bits(uint32_t field, uint64_t bits) {
    if (at_ > end_) return false;
    Rows::put_word(at_, field, bits);
    return true;
  }

  // Returns the end of the row.
  char* finish() {
    Rows::put_end(at_);
    return at_;
  }

 private:
  char* at_;
  char* end_;
};

}  // namespace nwp::runtime
