#include "runtime/readers/markup/characters.h"

#include <algorithm>

#include "runtime/input/encoding.h"
#include "runtime/input/tables.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {

NamedMatch match_named_character(std::string_view text) {
  const auto name_of = [](const NamedCharacter& entry) {
    return std::string_view(kNamedCharacterText + entry.name_at, entry.name_size);
  };
  const std::span<const NamedCharacter> table = named_characters();
  for (text = text.substr(0, kLongestCharacterName); !text.empty();) {
    const auto after =
        std::upper_bound(table.begin(), table.end(), text,
                         [&](std::string_view wanted, const NamedCharacter& entry) { return wanted < name_of(entry); });
    if (after == table.begin()) break;
    const std::string_view name = name_of(after[-1]);
    if (text.starts_with(name)) return {name.size(), {name.end(), after[-1].text_size}};
    // A shorter name that fits is a prefix of this neighbour too.
    text = text.substr(0, std::mismatch(text.begin(), text.end(), name.begin(), name.end()).first - text.begin());
  }
  return {};
}

void append_numbered_character(std::string& out, uint32_t number) {
  if (number == 0 || number > 0x10FFFF || is_surrogate(number)) {
    out += kReplacementCharacter;
    return;
  }
  if (number >= 0x80 && number < 0xA0) {
    static const CodePage* const windows = encoding_named("windows-1252")->page;
    number = windows->singles[number - 0x80];
  }
  append_utf8(out, number);
}

}  // namespace nwp::runtime
