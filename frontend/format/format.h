#pragma once

#include <string>
#include <string_view>

#include "frontend/syntax.h"

namespace nwp::frontend {

// `source` in the one style. `tree` is its syntax tree and is well formed.
//
// Only white space changes: the tokens, comments included, are written out in their order, and the tree says no more
// than where lines may break.
std::string format(std::string_view source, const FileSyntax& tree);

}  // namespace nwp::frontend
