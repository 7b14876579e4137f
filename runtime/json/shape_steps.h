#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/json/scalar.h"
#include "runtime/json/vectors.h"

// The trie that Shapes builds, and the two ways of walking it.
namespace nwp::runtime {

enum class Hole : uint8_t { String, Number, Bool, None, End };

// Constant bytes and the hole after them. Every step but an end has a next one.
struct alignas(64) ShapeStep {
  static constexpr size_t kMostBytes = 32;

  char bytes[kMostBytes] = {};
  uint32_t mask = 0;  // a bit for each byte in use
  uint8_t size = 0;
  Hole hole = Hole::None;
  union {
    uint16_t line_feeds = 0;  // of the whole shape, at its end
    uint16_t width;           // of the hole, while it has always had the same, and then 0
  };
  ShapeStep* next = nullptr;
  ShapeStep* otherwise = nullptr;
  Scalar* const* columns = nullptr;  // at the end: where each wanted value of the first line is
};

// Lines that are matched together. The value in hole `h` of line `l` is at `h * kMostLines + l`.
inline constexpr size_t kMostLines = 32;

struct ShapeMatch {
  const char* end = nullptr;
  const ShapeStep* last = nullptr;  // null if the text fits no shape
};

// Both set `escapes` if a hole may hold an EscapedString. The text must lie in a Window.
struct ShapeMatchers {
  // One record, as the first line.
  ShapeMatch (*record)(ShapeStep* first, const char* text, Scalar* holes, bool& escapes);
  // Up to kMostLines whole lines of the text before `end`. Returns how many of the first are each one record that fits.
  size_t (*lines)(const ShapeStep* first, const char* text, const char* end, Scalar* holes, ShapeMatch* matches,
                  bool& escapes);
};

ShapeMatchers shape_matchers(Vectors vectors);

}  // namespace nwp::runtime
