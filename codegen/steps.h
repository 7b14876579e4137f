#pragma once

#include "codegen/constant_sets.h"
#include "codegen/node_values.h"

namespace nwp::codegen {

// Defines @nwp.step_call, @nwp.step_return, @nwp.step_event and @nwp.pending_letters of runtime::Code, and arranges the
// frame. With `explains` they also do what reports need, in a run that asks for it.
std::string step_functions(const std::vector<Unit>& units, ModuleParts& module, bool explains);

}  // namespace nwp::codegen
