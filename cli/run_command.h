#pragma once

#include "cli/rules.h"

namespace nwp::cli {

// `nwp run`: becomes the monitor, which it builds or takes from the cache. Returns only after an error.
int run(const CompileOptions& compile, std::vector<std::string> arguments);

}  // namespace nwp::cli
