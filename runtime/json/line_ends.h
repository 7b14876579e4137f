#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "runtime/json/shape_steps.h"

namespace nwp::runtime {

// The next few whole lines of a Window. Within a record each value starts where the last one ended, so the processor
// mostly waits. Lines are independent, so the fastest parsers take them all through one step before the next.
template <class Instructions>
class LineEnds {
 public:
  LineEnds(const char* text, const char* end) : start_(text) {
    size_t count = 0;
    for (const char* block = text; block < end && count < kMostLines; block += 64) {
      // Most blocks hold at most one line end, and whether they do follows no pattern.
      uint64_t found = Instructions::line_feeds(block) | uint64_t{Instructions::line_feeds(block + 32)} << 32;
      ends_[count] = block + std::countr_zero(found);
      count += found != 0 ? 1 : 0;
      while ((found &= found - 1) != 0) ends_[count++] = block + std::countr_zero(found);
    }
    count = std::min(count, kMostLines);
    while (count > 0 && ends_[count - 1] >= end) --count;
    count_ = count;
  }

  size_t count() const { return count_; }
  const char* start_of(size_t line) const { return line == 0 ? start_ : ends_[line - 1] + 1; }
  bool ends_at(size_t line, const char* at) const {
    return at == ends_[line] || (at + 1 == ends_[line] && *at == '\r');
  }
  const char* end_of(size_t line) const { return ends_[line]; }

 private:
  const char* start_;
  const char* ends_[kMostLines + 64];
  size_t count_;
};

}  // namespace nwp::runtime
