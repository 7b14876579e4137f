#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nwp::ir {

// Why `pattern` is not a regular expression that `matches` accepts, if it is not.
std::optional<std::string> regex_error(std::string_view pattern);

}  // namespace nwp::ir
