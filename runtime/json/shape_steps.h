#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/json/scalar.h"
#include "runtime/json/scan.h"
#include "runtime/json/vectors.h"

// The trie that Shapes builds, and the ways of walking it.
namespace nwp::runtime {

enum class Hole : uint8_t { String, Number, Bool, None, End };

// Where a wanted value is, seen from a hole. Hole 0 is the empty one at the start of the record.
struct ColumnPlace {
  static constexpr uint32_t kAfterHole = ~uint32_t{0};

  uint16_t hole = 0;
  uint16_t offset = 0;          // from the hole's end
  uint32_t after = kAfterHole;  // or 0 for the hole's own value, and then the others are 0 too
  uint32_t size = 0;
  uint32_t type = 0;

  // Shapes come in no order, so this has no branch.
  Scalar value_by(const Scalar& found) const {
    return {found.data + (found.size & after) + offset, (found.size & ~after) | size,
            static_cast<Scalar::Type>((static_cast<uint32_t>(found.type) & ~after) | type)};
  }
};

struct Shape {
  std::vector<ColumnPlace> columns;
  uint32_t line_feeds = 0;
  uint32_t tag = 0;  // the caller's
};

// Some bytes, each within a range of its own, and the hole after them. None may be a backslash. Every step but an end
// has a next one.
struct alignas(64) ShapeStep {
  static constexpr size_t kMostBytes = 64;

  char least[kMostBytes] = {};
  char spread[kMostBytes] = {};  // 0 for a constant byte
  uint64_t mask = 0;             // a bit for each byte in use
  uint8_t size = 0;
  Hole hole = Hole::None;
  mutable bool had_misfits = false;  // among the last lines that came here; it only chooses how to take the next
  ShapeStep* next = nullptr;
  ShapeStep* otherwise = nullptr;
  const Shape* shape = nullptr;  // at the end

  bool is_long() const { return size > kMostBytes / 2; }
};

// How many lines are taken together.
inline constexpr size_t kMostLines = 32;

// What stands between two elements of an array: a comma, and then white space.
struct Gap {
  static constexpr size_t kMostBytes = 31;

  char bytes[kMostBytes + 1] = {};
  uint32_t size = 0;  // 0 if none is known
  uint32_t line_feeds = 0;

  bool is_at(const char* text) const { return (~equal_bytes(text, bytes) & ((uint32_t{1} << size) - 1)) == 0; }
};

struct ShapeMatch {
  const char* end = nullptr;
  const Shape* shape = nullptr;  // null if the text fits none
};

// Where a walk leaves what it finds.
struct ShapeOutput {
  Scalar* holes = nullptr;               // scratch, with room for the holes of kMostLines records
  Scalar* values = nullptr;              // the columns of each line, one line after another
  uint32_t line_feeds[kMostLines] = {};  // within each element
  bool escapes = false;                  // set if a value may be an EscapedString
};

// The text must lie in a Window.
struct ShapeMatchers {
  ShapeMatch (*record)(const ShapeStep* first, const char* text, ShapeOutput& out);
  // Up to kMostLines whole lines of the text before `end`. Returns how many of the first are each one record that fits,
  // and moves `text` to the end of the last of them. All shapes must have as many columns.
  size_t (*lines)(const ShapeStep* first, const char*& text, const char* end, ShapeOutput& out);
  // The same for the next objects of an array. `text` is at the gap before them.
  size_t (*elements)(const ShapeStep* first, const char*& text, const char* end, const Gap& gap, ShapeOutput& out);
};

ShapeMatchers shape_matchers(Vectors vectors);

}  // namespace nwp::runtime
