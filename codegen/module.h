#pragma once

#include <string>

#include "ir/guards/guards.h"
#include "ir/plan.h"

// From a plan to LLVM IR, not yet optimized. Both functions throw ir::TooLarge.
namespace nwp::codegen {

// Defines `nwp_program`, for the runtime's main.
std::string monitor_module(const ir::Plan& plan, ir::Guards& guards);

// Defines the functions of `c_header`.
std::string library_module(const ir::Plan& plan, ir::Guards& guards, const std::string& prefix);

}  // namespace nwp::codegen
