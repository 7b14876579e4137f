#pragma once

#include <span>
#include <string_view>

// Tables that generate_tables.py writes at build time. They hold offsets, not pointers, to stay small.
namespace nwp::runtime {

struct CodePage {
  static constexpr char16_t kUndefined = 0xFFFF;
  static constexpr char16_t kLeadByte = 0xFFFE;
  static constexpr unsigned kFirstTrailByte = 0x40;

  std::string_view names;   // each between spaces, in lower case and without punctuation
  const char16_t* singles;  // for the bytes from 0x80
  const char16_t* pairs;    // a row for each lead byte from 0x80, or null
};

std::span<const CodePage> code_pages();

struct NamedCharacter {
  unsigned short name_at;
  unsigned char name_size;
  unsigned char text_size;  // the text follows the name
};

// HTML's named character references, sorted by name. A name includes its semicolon, if it has one.
std::span<const NamedCharacter> named_characters();
extern const char kNamedCharacterText[];

}  // namespace nwp::runtime
