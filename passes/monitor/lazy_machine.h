#pragma once

#include "ir/lazy_machine.h"
#include "passes/logic/goal.h"

namespace nwp::passes {

// The machine whose outcome is kHolds on the traces in `holds`, and kFails on those in `fails`.
ir::LazyMachine lazy_machine(const std::vector<Difference>& holds, const std::vector<Difference>& fails,
                             ir::Projection& projection, ir::Guards& guards);

}  // namespace nwp::passes
