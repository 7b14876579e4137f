#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "lsp/analysis.h"

namespace nwp::lsp {

inline constexpr std::array<std::string_view, 12> kTokenTypes{"keyword",  "comment",   "string",   "number",
                                                              "type",     "namespace", "property", "function",
                                                              "variable", "parameter", "class",    "enumMember"};
inline constexpr std::array<std::string_view, 2> kTokenModifiers{"declaration", "defaultLibrary"};

// In the protocol's encoding: five numbers for each token.
std::vector<uint32_t> semantic_tokens(const Analysis& analysis);

}  // namespace nwp::lsp
