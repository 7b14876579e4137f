#pragma once

#include <string>

#include "tests/support/random_trace.h"

namespace nwp::testing {

// A valid .nwp file whose properties p0, p1 and so on relate values across nodes, often in the shapes that have a way
// of their own. Some files assume `time_ordered`.
std::string random_value_source(Random& random, int properties, int depth, int usual_percent = 20);

// Its keys are few, so that they meet. It meets such a file's assumptions if `start` does.
ir::Trace random_keyed_trace(const ir::Specification& specification, Random& random, size_t most_events,
                             ir::Trace start = {});

}  // namespace nwp::testing
