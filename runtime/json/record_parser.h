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
class RecordParser {
 public:
  // One value of a record, which may be found under several paths.
  class Column {
    friend RecordParser;
    uint32_t first_ = KeyTree::kNoCell;
    std::vector<uint32_t> others_;
  };

  // Without `vectors` it remembers no shapes, which is the slow and obvious way.
  explicit RecordParser(std::optional<Vectors> vectors);

  // The column holds the value at the first of `paths` that has one.
  Column add_column(const std::vector<KeyPath>& paths);

  // Reads the object at the cursor, which has been peeked at, and marks its start.
  void parse(JsonCursor& cursor) {
    cursor.mark();
    clear();
    if (pause_ == 0) {
      const Shapes::Match match = shapes_.match(cursor.position(), cells_.data());
      if (match.end != nullptr) [[likely]] {
        cursor.advance(match.end, match.line_feeds);
        if (match.escapes) decode_cells(cursor);
        ++credit_;
        return;
      }
    }
    parse_without_shape(cursor);
  }

  // From now on `visit` sees the path of each value in a record that is not a container, joined by dots.
  void discover_keys(std::function<void(std::string_view)> visit);

  // After an error, the values that were read before it.
  const Scalar& operator[](const Column& column) const {
    const Scalar* found = &cells_[column.first_];
    if (found->present()) return *found;
    for (const uint32_t cell : column.others_) {
      if (cells_[cell].present()) return cells_[cell];
    }
    return *found;
  }

 private:
  void clear() {
    for (Scalar& cell : cells_) cell.type = Scalar::Type::Absent;
  }
  void decode_cells(JsonCursor& cursor);
  void parse_without_shape(JsonCursor& cursor);
  void parse_members(JsonCursor& cursor, const KeyTree& keys);
  void discover_members(JsonCursor& cursor, const KeyTree& keys, const std::string& prefix, int levels);

  KeyTree keys_;
  std::function<void(std::string_view)> on_key_;
  std::vector<Scalar> cells_ = std::vector<Scalar>(1);
  Shapes shapes_;
  // Where shapes keep failing, the parser goes without them for ever longer pauses, counted in records.
  int64_t credit_ = 0;
  uint64_t pause_;
  uint64_t next_pause_ = 256;
};

}  // namespace nwp::runtime
