#pragma once

#include "ir/guards/algebra.h"
#include "ir/trace.h"

namespace nwp::ir {

// A set of traces of one shape. A node must satisfy the guards of all its events.
struct SketchEvent {
  EventKind kind;
  Guard guard;
};
using Sketch = std::vector<SketchEvent>;

// A search gives up on an answer with more events than this.
inline constexpr uint64_t kLongestSketch = 2'000'000;

}  // namespace nwp::ir
