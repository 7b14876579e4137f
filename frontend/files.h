#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace nwp::frontend {

// One name for all the paths that lead to a file, which need not exist.
std::string identity_of(const std::string& path);

struct FoundFiles {
  std::vector<std::string> paths;  // sorted
  bool complete = true;
};

// For a directory, the .nwp files under it, leaving out hidden directories and node_modules and looking at no more
// than `most_entries` entries. Any other path stands for itself.
FoundFiles rule_files_at(const std::string& path, size_t most_entries = std::numeric_limits<size_t>::max());

// False, with errno set, if the descriptor does not take all of it.
bool write_all(int file, std::string_view content);

// Gives a file new content all at once, so that a full disk cannot cost the old. Links and permissions stay.
std::error_code replace_file(const std::string& path, std::string_view content);

}  // namespace nwp::frontend
