#include "frontend/standard_library.h"

#include <fmt/core.h>

namespace nwp::frontend {

const std::vector<StandardModule>& standard_modules() {
  static const std::vector<StandardModule> modules{
#include "standard_modules.inc"
  };
  return modules;
}

// By their text, so that nothing need be parsed.
std::vector<std::string_view> standard_modules_with(std::string_view name) {
  std::vector<std::string_view> found;
  for (const auto& [module, text] : standard_modules()) {
    for (const std::string& line :
         {fmt::format("\nlet {}(", name), fmt::format("\nlet {} ", name), fmt::format("\nfield {}:", name)}) {
      if (text.find(line) != std::string_view::npos) found.push_back(module);
    }
  }
  return found;
}

}  // namespace nwp::frontend
