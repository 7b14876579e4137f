#pragma once

#include <memory>

#include "runtime/input/limits.h"
#include "runtime/input/source.h"
#include "runtime/readers/sink.h"

namespace nwp::runtime {

// The JSON objects that end the lines of `text`, without what precedes them. Other lines are counted in `sink` and left
// empty, so that each keeps its number.
std::unique_ptr<ByteSource> json_of_mixed_lines(std::unique_ptr<Lookahead> text, const Limits& limits, Sink& sink);

}  // namespace nwp::runtime
