#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/scalar.h"
#include "runtime/json/shape_steps.h"
#include "runtime/json/vectors.h"

namespace nwp::runtime {

// The values that a caller wants from a record, in its own order.
struct Columns {
  Scalar* const* of_first_line = nullptr;
  size_t line = 0;

  Scalar& operator[](size_t column) const { return of_first_line[column][line]; }
  Columns from(size_t column) const { return {of_first_line + column, line}; }
  explicit operator bool() const { return of_first_line != nullptr; }
};

// A program writes its records in a few shapes: the same bytes, with other values in the holes. This remembers the
// shapes of records that another parser accepted, as a trie. A record that fits one needs a vector comparison between
// holes and a scan of each hole, and no work on keys, punctuation or white space.
class Shapes {
 public:
  // Without `vectors` nothing ever fits.
  explicit Shapes(std::optional<Vectors> vectors);
  Shapes(const Shapes&) = delete;
  Shapes& operator=(const Shapes&) = delete;

  // Reads the record at the cursor if it fits a shape. It waits for no input.
  Columns take(JsonCursor& cursor) {
    if (first_ == nullptr) return {};
    escapes_ = false;
    const ShapeMatch match = matchers_.record(first_, cursor.position(), holes_.data(), escapes_);
    if (match.last == nullptr || !cursor.advance({match.end, match.last->line_feeds})) return {};
    ++credit_;
    if (escapes_) decode(cursor, {match.last->columns});
    return {match.last->columns};
  }

  // Likewise for the next few lines, as long as each is one record that fits. Returns how many it read.
  size_t take_lines(JsonCursor& cursor) {
    if (first_ == nullptr) return 0;
    if (lines_to_skip_ == 0) return match_lines(cursor);
    --lines_to_skip_;
    return 0;
  }
  Columns taken_line(size_t line) const { return {lines_[line].last->columns, line}; }

  // Offers a valid record, in a Window, that did not fit. Which values are `columns` must not depend on any value's
  // text. Each is absent, a container, or a view into the record.
  void offer(std::string_view record, std::span<Scalar* const> columns) {
    if (pause_ > 0) {
      --pause_;
    } else if (!learn(record, columns)) {
      count_miss();
    }
  }

 private:
  bool learn(std::string_view record, std::span<Scalar* const> columns);
  bool add_steps(ShapeStep**& link, std::string_view bytes, Hole hole, ShapeStep*& last);
  void count_miss();
  size_t match_lines(JsonCursor& cursor);
  void decode(JsonCursor& cursor, Columns columns);

  ShapeMatchers matchers_;
  ShapeStep* first_ = nullptr;
  std::vector<ShapeStep> steps_;  // never reallocated
  std::vector<Scalar> holes_;     // the values of what was matched last, and then the constants
  bool escapes_ = false;
  ShapeMatch lines_[kMostLines];
  uint64_t lines_to_skip_ = 0;
  std::deque<std::vector<Scalar*>> columns_;
  // Where records keep missing, shapes are given up for ever longer pauses, counted in records.
  int64_t credit_ = 0;
  uint64_t pause_;
  uint64_t next_pause_ = 256;
};

}  // namespace nwp::runtime
