#pragma once

#include <string>
#include <vector>

namespace nwp::cli {

// `nwp fmt`: rewrites files in the one style. A directory stands for the .nwp files under it, and `-` goes from
// standard input to standard output. With `check` it only names the files that would change.
//
// Returns 0, or 1 if `check` found such a file, or 2 if a file has an error; that file is left alone.
int format_files(const std::vector<std::string>& paths, bool check);

}  // namespace nwp::cli
