#pragma once

#include <string_view>
#include <vector>

namespace nwp::frontend {

struct StandardModule {
  std::string_view name;  // without `std.`
  std::string_view text;
};

// The files of stdlib/, as they were when nwp was built, by name.
const std::vector<StandardModule>& standard_modules();

// Whether a module such as "std.spans" had the name from the start. That list never grows.
bool was_first_released(std::string_view module, std::string_view name);

// The names of the modules that declare `name`.
std::vector<std::string_view> standard_modules_with(std::string_view name);

}  // namespace nwp::frontend
