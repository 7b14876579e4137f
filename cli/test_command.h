#pragma once

#include <string>
#include <vector>

namespace nwp::cli {

// `nwp test`: runs the `test` items of files. A directory stands for the .nwp files under it.
//
// Returns 0, or 1 if a test fails, or 2 if a file has an error, a test cannot be decided or there is no test at all.
int run_tests(const std::vector<std::string>& paths);

}  // namespace nwp::cli
