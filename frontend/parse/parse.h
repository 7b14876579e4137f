#pragma once

#include <string_view>
#include <vector>

#include "frontend/diagnostics.h"
#include "frontend/syntax.h"

namespace nwp::frontend {

// Parses valid UTF-8 as file number `file`. An item with a syntax error gets one diagnostic and stays in the tree as a
// broken item; parsing goes on at the next one.
FileSyntax parse(std::string_view text, uint32_t file, Diagnostics& diagnostics);

// Every word that the grammar spells out, and those of them that cannot be names.
const std::vector<std::string_view>& keywords();
const std::vector<std::string_view>& reserved_words();

// Whether `text` can be declared as a name.
bool is_name(std::string_view text);

}  // namespace nwp::frontend
