#pragma once

#include <optional>

#include "ir/budget.h"
#include "ir/specification.h"
#include "ir/trace.h"

namespace nwp::passes {

// How two policies differ. A policy allows the traces that meet its assumptions and all its properties.
struct PolicyDifference {
  // A rule of one policy that forbids a trace which the other allows, or of which that could not be decided.
  struct Change {
    std::string rule;
    std::optional<ir::Trace> trace;
    std::string reason;  // why there is no trace
  };
  // If the two read an input differently, how. They then see different traces, and nothing else is compared.
  std::optional<std::string> other_input;
  std::vector<ir::Field> fields;
  std::vector<Change> newly_forbidden;
  std::vector<Change> newly_allowed;
};

// Throws std::invalid_argument if the two read one key at different types.
PolicyDifference diff(const ir::Specification& old_policy, const ir::Specification& new_policy, ir::Budget& budget);

}  // namespace nwp::passes
