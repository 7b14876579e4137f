#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// HTML's character references.
namespace nwp::runtime {

inline constexpr size_t kLongestCharacterName = 32;

struct NamedMatch {
  size_t size = 0;  // of the name, with its semicolon if it has one; 0 for no match
  std::string_view text;
};

// The longest name that `text`, which follows an ampersand, starts with.
NamedMatch match_named_character(std::string_view text);

// Appends the character that a numeric reference means, with the replacements that browsers make.
void append_numbered_character(std::string& out, uint32_t number);

}  // namespace nwp::runtime
