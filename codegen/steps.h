#pragma once

#include "codegen/node_values.h"

namespace nwp::codegen {

// Defines the functions of runtime::Code, and arranges the frame. In an executable they also do what reports need.
std::string step_functions(ModuleParts& module);

}  // namespace nwp::codegen
