#pragma once

#include <cstdint>

#include "runtime/json/key_tree.h"
#include "runtime/json/scalar.h"
#include "runtime/json/vectors.h"

// Parsers for JSON that is well-formed, shallow and wholly in a Window. They give up on anything else, and leave it to
// JsonCursor to wait for more input, apply limits or explain the fault.
namespace nwp::runtime {

struct Parsed {
  const char* end = nullptr;  // null if the parser gave up; cells may have been written even so
  uint32_t line_feeds = 0;
  uint32_t escapes = 0;  // not 0 if some cell may hold an EscapedString
};

// How deeply a skipped container may nest.
inline constexpr uint64_t kQuickDepth = 32;

// Reads the object at `text`, and leaves its wanted members in their cells.
Parsed quick_record(Vectors vectors, const char* text, const KeyTree& keys, Scalar* cells);

// Validates the object or array at `text`.
Parsed quick_skip(const char* text);

}  // namespace nwp::runtime
