#pragma once

#include <optional>

#include "passes/logic/goal.h"
#include "tests/support/random_source.h"

namespace nwp::testing {

// Throws std::invalid_argument with the first error.
ir::Specification specification_of(const std::string& source);

// Each seed has its own mix of constructs, up to three axes deep.
SourceOptions options_for(uint64_t seed);

// An assumed trace that starts with `prefix` and meets the demand, by the direct evaluator. The passes only propose it,
// so one that is returned shows beyond doubt that the opposite verdict is not yet certain. Throws ir::TooLarge.
std::optional<ir::Trace> continuation(const ir::Trace& prefix, passes::Demand demand, passes::Translator& translator,
                                      passes::Goals& goals);

}  // namespace nwp::testing
