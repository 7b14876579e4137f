#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "frontend/compilation.h"

namespace nwp::testing {

// Analyzes `source` as main.nwp. It can import `others`, and nothing on the disk.
frontend::Compilation analyze(const std::string& source, const std::map<std::string, std::string>& others = {});

// The diagnostics as a terminal shows them.
std::string shown(const frontend::Compilation& program);

// The .nwp files under some directories of the project, sorted.
std::vector<std::filesystem::path> rule_files(std::initializer_list<const char*> directories);

std::string repeat(const std::string& text, size_t times);

}  // namespace nwp::testing
