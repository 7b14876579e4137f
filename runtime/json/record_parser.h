#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/key_tree.h"
#include "runtime/json/line_parser.h"
#include "runtime/json/shapes.h"

namespace nwp::runtime {

// Reads objects one after another and picks out the members that were asked for. Of a repeated key the last counts.
// It tries three parsers, the fastest first: a known shape, the quick parser, and the cursor. Lines that have no
// shapes go through the LineParser.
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
    columns_ = shapes_.take(cursor) ? shapes_.values() : nullptr;
    return columns_ != nullptr || parse_quickly(cursor);
  }
  // The second half.
  void parse_slowly(JsonCursor& cursor);

  // Reads as many lines as are at hand and easy, up to kMostLines, and returns their number.
  size_t parse_lines(JsonCursor& cursor) {
    if (shapes_.is_paused()) return parse_shapeless_lines(cursor);
    lines_ = shapes_.values();
    return shapes_.take_lines(cursor);
  }
  // The same for the elements of an array, as Shapes::take_elements.
  size_t parse_elements(JsonCursor& cursor, const Gap& gap) {
    lines_ = shapes_.values();
    return shapes_.take_elements(cursor, gap);
  }
  uint32_t line_feeds_in(size_t element) const { return shapes_.line_feeds_in(element); }
  size_t width() const { return chosen_.size(); }
  const Scalar* line(size_t line) const { return lines_ + line * width(); }
  // Makes one of them the current record.
  void select_line(size_t number) { columns_ = line(number); }

  // After an error, the values that were read before it.
  const Scalar& operator[](uint32_t column) const { return columns_[column]; }
  const Scalar* columns() const { return columns_; }

 private:
  size_t parse_shapeless_lines(JsonCursor& cursor);
  bool parse_quickly(JsonCursor& cursor);
  void parse_members(JsonCursor& cursor, const KeyTree& keys);
  void discover_members(JsonCursor& cursor, const KeyTree& keys, const std::string& prefix, int levels);
  void clear_cells();
  void choose_cells();

  std::optional<Vectors> vectors_;
  Shapes shapes_;
  const Scalar* columns_ = nullptr;
  const Scalar* lines_ = nullptr;
  KeyTree keys_;
  std::vector<Scalar> cells_ = std::vector<Scalar>(1);
  std::vector<std::vector<uint32_t>> candidates_;  // the cells of each column
  std::vector<Scalar> chosen_;
  std::optional<LineParser> line_parser_;
  std::vector<Scalar> chosen_of_lines_;
  uint64_t lines_to_skip_ = 0;
  std::function<void(std::string_view)> on_key_;
};

}  // namespace nwp::runtime
