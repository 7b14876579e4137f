#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "runtime/json/scan.h"
#include "runtime/json/shape_steps.h"

// Within a record each value starts where the last one ended, so the processor mostly waits. Records are independent,
// so the fastest parsers take a few of them through one step before the next. These guess where the next few of a
// Window end. A guess is right if a record that starts after the one before also ends there.
namespace nwp::runtime {

class RecordEnds {
 public:
  size_t count() const { return count_; }
  const char* end_of(size_t record) const { return ends_[record]; }

 protected:
  // `marks(block)` has a bit for each end in 64 bytes.
  template <class Marks>
  RecordEnds(const char* text, const char* end, const Marks& marks) : start_(text) {
    size_t count = 0;
    for (const char* block = text; block < end && count < kMostLines; block += 64) {
      // Most blocks hold at most one end, and whether they do follows no pattern.
      uint64_t found = marks(block);
      ends_[count] = block + std::countr_zero(found);
      count += found != 0 ? 1 : 0;
      while ((found &= found - 1) != 0) ends_[count++] = block + std::countr_zero(found);
    }
    count = std::min(count, kMostLines);
    while (count > 0 && ends_[count - 1] >= end) --count;
    count_ = count;
  }

  const char* start_;
  const char* ends_[kMostLines + 64];
  size_t count_;
};

// For a record on each line.
template <class Instructions>
class LineEnds : public RecordEnds {
 public:
  LineEnds(const char* text, const char* end)
      : RecordEnds(text, end, [](const char* block) { return Instructions::bytes_that_are(block, '\n'); }) {}

  const char* start_of(size_t line) const { return line == 0 ? start_ : ends_[line - 1] + 1; }
  bool ends_at(size_t line, const char* at) const {
    return at == ends_[line] || (at + 1 == ends_[line] && *at == '\r');
  }
};

// For the objects of an array, with the same gap after each. The first is preceded by a gap too.
template <class Instructions>
class ElementEnds : public RecordEnds {
 public:
  ElementEnds(const char* text, const char* end, const Gap& gap)
      : RecordEnds(text + gap.size, end,
                   [&gap](const char* block) {
                     return Instructions::bytes_that_are(block, ',') &
                            Instructions::bytes_that_are(block + gap.size, '{');
                   }),
        gap_(gap) {
    if (!gap.is_at(text)) count_ = 0;
  }

  const char* start_of(size_t element) const { return element == 0 ? start_ : ends_[element - 1] + gap_.size; }
  bool ends_at(size_t element, const char* at) const { return at == ends_[element] && gap_.is_at(at); }

 private:
  const Gap gap_;
};

}  // namespace nwp::runtime
