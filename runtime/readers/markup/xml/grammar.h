#pragma once

#include <cstdint>
#include <string_view>

#include "runtime/text/utf8.h"

// The characters and entities of XML 1.0, fifth edition.
namespace nwp::runtime::xml {

inline bool is_character(uint32_t code) {
  if (code < 0x20) return code == '\t' || code == '\n' || code == '\r';
  return !is_surrogate(code) && code != 0xFFFE && code != 0xFFFF && code <= 0x10FFFF;
}

// The text of one of the five entities that need no declaration, or nothing.
inline std::string_view predefined_entity(std::string_view name) {
  return name == "amp"    ? "&"
         : name == "lt"   ? "<"
         : name == "gt"   ? ">"
         : name == "quot" ? "\""
         : name == "apos" ? "'"
                          : std::string_view();
}

// These give the size of the character at `at`, or 0 if it is not of the class. The character must be whole.
size_t name_start_size(const char* at);
size_t name_character_size(const char* at);

}  // namespace nwp::runtime::xml
