#pragma once

#include <optional>
#include <string>

#include "ir/specification.h"
#include "ir/trace.h"

namespace nwp::ir {

// An indented tree in the syntax of a `test` item, with no line end after it. A long trace is cut.
std::string tree_text(const Trace& trace, const std::vector<Field>& fields);

// The `events` format, with the keys and values for kinds that the `input` item gives.
std::string event_lines(const Trace& trace, const std::vector<Field>& fields, const std::optional<InputItem>& input);

}  // namespace nwp::ir
