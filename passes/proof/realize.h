#pragma once

#include <optional>

#include "ir/guards/guards.h"
#include "ir/sketch.h"

namespace nwp::passes {

// A trace with real values that fits the sketch. Nothing if the solver gives up, or if the guards ask of neighbours'
// fields what those neighbours cannot have.
std::optional<ir::Trace> realize(const ir::Sketch& sketch, ir::Guards& guards);

}  // namespace nwp::passes
