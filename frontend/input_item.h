#pragma once

#include <string_view>
#include <vector>

#include "frontend/diagnostics.h"
#include "frontend/syntax.h"

namespace nwp::frontend {

const std::vector<std::string_view>& input_formats();

// What may follow `with` for a format.
std::vector<std::string_view> input_options(std::string_view format);

// Checks an `input` item's format and options.
ir::InputItem lower_input(const Item& item, Diagnostics& diagnostics);

}  // namespace nwp::frontend
