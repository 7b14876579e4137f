#pragma once

#include <functional>

#include "ir/formula.h"
#include "ir/term.h"

namespace nwp::testing {

// Gives null for an absent field.
using SlotReader = std::function<const ir::Value*(ir::Slot)>;

// The truth of a Compare or a TestText, with GMP for exact integers and RE2 for `matches`.
bool comparison_holds(const ir::Formula& formula, const ir::Terms& terms, const SlotReader& read);

}  // namespace nwp::testing
