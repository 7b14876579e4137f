#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/key_tree.h"
#include "runtime/json/shapes.h"

namespace nwp::runtime {

// Reads objects one after another and picks out the members that were asked for. Of a repeated key the last counts.
// It tries three parsers, the fastest first: a known shape, the quick parser, and the cursor.
class RecordParser {
 public:
  // Without `vectors` it uses the cursor alone, which is the slow and obvious way.
  explicit RecordParser(std::optional<Vectors> vectors) : vectors_(vectors), shapes_(vectors) {}

  // A column holds the value at the first of `paths` that has one. Columns are numbered from 0.
  uint32_t add_column(const std::vector<KeyPath>& paths);

  // From now on `visit` sees the path of each value in a record that it does not look into, joined by dots.
  void discover_keys(std::function<void(std::string_view)> visit);

  // Reads the object at the cursor, which has been peeked at, and marks its start.
  void parse(JsonCursor& cursor) {
    if (!parse_at_hand(cursor)) parse_slowly(cursor);
  }
  // The first half of `parse`. It reads no input and throws no error; where it would have to, it returns false.
  bool parse_at_hand(JsonCursor& cursor) {
    cursor.mark();
    columns_ = shapes_.take(cursor);
    return columns_ || parse_quickly(cursor);
  }
  // The second half.
  void parse_slowly(JsonCursor& cursor);

  // Reads as many lines as are at hand and fit known shapes, up to kMostLines, and returns their number.
  size_t parse_lines(JsonCursor& cursor) { return shapes_.take_lines(cursor); }
  Columns line(size_t line) const { return shapes_.taken_line(line); }
  // Makes one of them the current record.
  void select_line(size_t line) { columns_ = shapes_.taken_line(line); }

  // After an error, the values that were read before it.
  const Scalar& operator[](uint32_t column) const { return columns_[column]; }
  Columns columns() const { return columns_; }

 private:
  bool parse_quickly(JsonCursor& cursor);
  void parse_members(JsonCursor& cursor, const KeyTree& keys);
  void discover_members(JsonCursor& cursor, const KeyTree& keys, const std::string& prefix, int levels);
  void clear_cells();
  void choose_cells();

  std::optional<Vectors> vectors_;
  Shapes shapes_;
  Columns columns_;
  KeyTree keys_;
  std::vector<Scalar> cells_ = std::vector<Scalar>(1);
  std::vector<std::vector<uint32_t>> candidates_;  // the cells of each column
  std::vector<Scalar*> chosen_;
  Scalar absent_;  // for a column with no paths
  std::function<void(std::string_view)> on_key_;
};

}  // namespace nwp::runtime
