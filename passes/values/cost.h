#pragma once

#include <optional>
#include <string>

#include "ir/specification.h"

namespace nwp::passes {

// What it takes to monitor a formula on the engine for values. Each item is in words.
struct ValueCost {
  std::vector<std::string> ways;      // one for each selection, from the outside in
  std::optional<std::string> time;    // why it can grow faster than the trace
  std::optional<std::string> memory;  // why it can grow even while no node waits for a verdict
};

ValueCost cost_of(const ir::Specification& specification, ir::FormulaId formula, bool general);

}  // namespace nwp::passes
