#pragma once

#include <string>

#include "ir/plan.h"

namespace nwp::codegen {

// Whether names that start with `prefix` and `_` are free for a library to use.
bool is_valid_prefix(const std::string& prefix);
// The C library's functions and the system's headers whose place a library with this prefix would take.
std::vector<std::string> names_shadowed_by(const std::string& prefix);

// PREFIX.h, which declares the functions of `library_module`.
std::string c_header(const ir::Plan& plan, const std::vector<ir::Field>& fields, const std::string& prefix);

// PREFIX.hpp: an owner of a monitor, and a scope guard.
std::string cpp_header(const std::string& prefix);

}  // namespace nwp::codegen
