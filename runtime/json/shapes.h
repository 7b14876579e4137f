#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/scalar.h"
#include "runtime/json/shape_steps.h"
#include "runtime/json/vectors.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

// A program writes its records in a few shapes: the same bytes, with other values among them. This remembers the shapes
// of records that another parser accepted, as a trie. A record that fits one needs no work on keys, punctuation or
// white space.
//
// A value that has always had one width, as ids and times do, is just a range for each of its bytes, and is checked
// along with the constant bytes around it. Any other is a hole, which has to be scanned:
//
//   {"name":"load","time":1700,"ok":true}     the record
//   {"name":"    ","time":1000,"ok":true}     the least bytes, with a hole for the name
//                         8999                and by how much each may be greater
//
// Whatever fits a shape is valid JSON, with the structure and the keys of the record that it was learned from.
class Shapes {
 public:
  static constexpr size_t kMostColumns = 64;

  // What a caller made of a valid record in a Window.
  struct Lesson {
    std::string_view record;
    // The wanted values. Each is absent, a container, or a view into the record. Which values they are may depend on
    // the text of `literals`, and on no other.
    std::span<const Scalar> columns;
    // The starts of strings that belong to the shape, as keys do.
    std::span<const char* const> literals;
    uint32_t tag = 0;
  };

  // Without `vectors` nothing ever fits.
  explicit Shapes(std::optional<Vectors> vectors);
  Shapes(const Shapes&) = delete;
  Shapes& operator=(const Shapes&) = delete;

  // Tries the record at `text`, in a Window. If it fits, values() has its columns, with their escapes left in.
  ShapeMatch match(const char* text) {
    if (first_ == nullptr) return {};
    out_.escapes = false;
    const ShapeMatch found = matchers_.record(first_, text, out_);
    credit_ += found.shape != nullptr ? 1 : 0;
    return found;
  }
  // The same for the record at the cursor, which stays where it is. The values are decoded. It waits for no input.
  ShapeMatch look(JsonCursor& cursor) {
    const ShapeMatch found = match(cursor.position());
    if (found.shape == nullptr || !cursor.can_advance_to(found.end)) return {};
    if (out_.escapes) cursor.decode_all({out_.values, found.shape->columns.size()});
    return found;
  }
  // The same, but it moves past a record that fits.
  bool take(JsonCursor& cursor) {
    const ShapeMatch found = look(cursor);
    return found.shape != nullptr && cursor.advance({found.end, found.shape->line_feeds});
  }
  // Likewise for the next few lines, as long as each is one record that fits. Returns how many it read.
  size_t take_lines(JsonCursor& cursor) {
    if (first_ == nullptr) return 0;
    if (lines_to_skip_ == 0) return match_lines(cursor);
    --lines_to_skip_;
    return 0;
  }
  // Likewise for the next elements of an array. The cursor is at the end of the one before, and stays at that of the
  // last.
  size_t take_elements(JsonCursor& cursor, const Gap& gap) {
    if (first_ == nullptr) return 0;
    if (lines_to_skip_ == 0) return match_elements(cursor, gap);
    --lines_to_skip_;
    return 0;
  }
  uint32_t line_feeds_in(size_t element) const { return out_.line_feeds[element]; }
  const Scalar* values() const { return out_.values; }

  // Where records keep missing, shapes are given up for ever longer pauses, counted in records.
  bool is_paused() const { return pause_ > 0; }
  // For records that did not fit and teach nothing.
  void pass(uint64_t records = 1) {
    if (pause_ == 0) return count_miss();
    pause_ -= std::min(pause_, records);
  }
  // For a record that did not fit. Returns whether a new shape got its tag.
  bool offer(const Lesson& lesson);
  // How many shapes it knows. Now and then it forgets them all.
  size_t size() const { return shapes_.size(); }

 private:
  class Pattern;

  bool learn(const Lesson& lesson);
  bool is_steady(std::string_view context, std::string_view layout);
  ShapeStep* add_steps(const Pattern& pattern);
  void forget_shapes();
  void count_miss();
  size_t match_lines(JsonCursor& cursor);
  size_t match_elements(JsonCursor& cursor, const Gap& gap);
  size_t accept(JsonCursor& cursor, size_t count, const Parsed& parsed);

  ShapeMatchers matchers_;
  ShapeStep* first_ = nullptr;
  std::deque<ShapeStep> steps_;
  std::deque<Shape> shapes_;
  std::vector<ShapeStep> draft_;  // kept for its memory, which is slow to get since it is aligned
  // The one layout that a value has had after these constant bytes, or nothing once it has had two.
  std::unordered_map<std::string, std::string, StringHash, std::equal_to<>> layouts_;
  uint32_t revisions_ = 0;  // how often a steady value turned out not to be
  std::vector<Scalar> holes_;
  std::vector<Scalar> values_;
  ShapeOutput out_;
  uint64_t lines_to_skip_ = 0;
  int64_t credit_ = 0;
  uint64_t pause_;
  uint64_t next_pause_ = 16384;
};

}  // namespace nwp::runtime
