#pragma once

#include <memory>

#include "runtime/engine/findings.h"
#include "runtime/values/promise.h"

namespace nwp::runtime::values {

// A node of the trace, which lives as long as a verdict may depend on it. Its cells follow it in memory. The top level
// is a node too: the parent of the roots, which starts at 0 and ends with the trace.
class LiveNode final : public Clue {
 public:
  ~LiveNode() override { std::destroy_n(cells(), cell_count); }

  Datum* cells() { return items_after<Datum>(this); }
  const Datum* cells() const { return items_after<const Datum>(this); }
  bool has_ended() const { return end != 0; }
  bool is_top() const { return depth == 0; }

  // Whether it has a return, which is known when it ends.
  Datum ending() {
    if (has_ended()) return Datum::of_truth(has_return);
    if (!awaited_end) awaited_end = make<Promise>(0);
    return Datum::pending(*awaited_end);
  }

  uint32_t cell_count = 0;
  Ref<LiveNode> parent;
  Ref<Promise> awaited_end;
  uint64_t start = 0;  // events are numbered from 1
  uint64_t end = 0;    // past the last event for a call that never returns
  uint64_t tests = 0;  // see Expr::Op::Test
  Place place = 0;
  uint32_t depth = 0;
  bool is_call = false;
  bool has_return = false;
};

}  // namespace nwp::runtime::values
