#pragma once

#include <map>
#include <string>

#include "ir/specification.h"
#include "ir/trace.h"

namespace nwp::testing {

// A trace in the `events` format, under the trace key `id` and closed by an `end` line.
std::string to_event_lines(const ir::Specification& specification, const ir::Trace& trace, const std::string& id = "");

// The traces of well-formed `events` lines by their trace key, with the fields of `specification`.
std::map<std::string, ir::Trace> from_event_lines(const ir::Specification& specification, const std::string& lines);

}  // namespace nwp::testing
