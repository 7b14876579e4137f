#pragma once

#include "ir/guards/guards.h"

namespace nwp::ir {

// Terms over the other slots, of which one is likely to do for the int `slot` whenever any value satisfies the cube:
// the values at which each comparison changes its answer, as in Cooper's method. With rounding division in the
// language they need no case for each remainder. Empty unless the slot is multiplied or divided.
std::vector<TermId> test_points(Guards& guards, Cube cube, Slot slot);

}  // namespace nwp::ir
