#pragma once

#include <cstdint>
#include <span>
#include <string_view>

// Tables that generate_tables.py writes at build time. They hold offsets, not pointers, to stay small.
namespace nwp::runtime {

// An encoding other than Unicode's own.
struct CodePage {
  // Which of the Encoding standard's decoders reads it.
  enum class Scheme : uint8_t { SingleByte, Gb18030, Big5, EucJp, Iso2022Jp, ShiftJis, EucKr, Replacement };

  std::string_view name;
  std::string_view web_labels;  // the Encoding standard's, each between spaces
  std::string_view names;       // for XML and --encoding, each between spaces, in lower case and without punctuation
  Scheme scheme;
  std::u16string_view singles;  // of a single-byte encoding, for the bytes from 0x80; 0 for no character
};

std::span<const CodePage> code_pages();

// The Encoding standard's indexes, with 0 for no character.
extern const std::u16string_view kJis0208Index, kJis0212Index, kGb18030Index, kEucKrIndex;
extern const std::u32string_view kBig5Index;
// GB18030's four-byte characters come in ranges. These are the first pointer and the first character of each.
extern const std::u32string_view kGb18030RangePointers, kGb18030RangeCodes;

struct NamedCharacter {
  unsigned short name_at;
  unsigned char name_size;
  unsigned char text_size;  // the text follows the name
};

// HTML's named character references, sorted by name. A name includes its semicolon, if it has one.
std::span<const NamedCharacter> named_characters();
extern const char kNamedCharacterText[];

}  // namespace nwp::runtime
