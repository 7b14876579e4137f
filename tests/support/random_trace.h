#pragma once

#include "ir/specification.h"
#include "ir/trace.h"
#include "tests/support/random.h"

namespace nwp::testing {

struct TraceOptions {
  size_t most_events = 12;  // not counting the returns that balance it
  bool balanced = false;    // otherwise a call may never return, and a return may have no call
  unsigned absent_percent = 20;
};

// Gives values to the fields of `specification`, chosen around the constants that `random_source` writes.
ir::Trace random_trace(const ir::Specification& specification, Random& random, const TraceOptions& options = {});

ir::Event random_event(const ir::Specification& specification, ir::EventKind kind, Random& random,
                       unsigned absent_percent = 20);

}  // namespace nwp::testing
