#pragma once

#include "passes/logic/labelling.h"

// Recursive definitions: selections on the child and descendant axes whose guards ask about each other's tracks.
namespace nwp::passes {

// The tracks hold where their selections do.
Labelling labelling_of(const std::vector<Selection>& selections, const ir::Words& tracks, ir::Guards& guards);

}  // namespace nwp::passes
