#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "runtime/readers/markup/xml/grammar.h"

// The causes of refusals, which the scanner and expat word alike.
namespace nwp::runtime::xml {

inline constexpr std::string_view kOutsideRoot =
    "malformed XML: text or a second element lies outside the root element";
inline constexpr std::string_view kMisplacedDeclaration = "malformed XML: an XML declaration may only start the file";
inline constexpr std::string_view kCutOffInMarkup = "the input is cut off inside markup";

std::string forbidden_character(uint32_t code);
// `reference` starts with "&#".
std::string forbidden_reference(std::string_view reference);
// For the character at `at` in `text`.
std::string unexpected_character(std::string_view text, size_t at);
std::string undeclared_entity(std::string_view name);
std::string repeated_attribute(std::string_view name);
std::string misplaced_colon(std::string_view name);

}  // namespace nwp::runtime::xml
