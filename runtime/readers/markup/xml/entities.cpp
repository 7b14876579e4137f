#include "runtime/readers/markup/xml/entities.h"

#include <utility>
#include <vector>

#include "runtime/input/tables.h"
#include "runtime/readers/markup/xml/grammar.h"
#include "runtime/text/strings.h"

namespace nwp::runtime::xml {

std::string html_entity_declarations() {
  std::string declarations;
  for (const NamedCharacter& entry : named_characters()) {
    const std::string_view name(kNamedCharacterText + entry.name_at, entry.name_size - 1);
    if (*name.end() != ';' || !predefined_entity(name).empty()) continue;
    append(declarations, "<!ENTITY ", name, " '");
    for (const char c : std::string_view(name.end() + 1, entry.text_size)) {
      // An entity's text is parsed again where it is used, so what could be markup is escaped twice.
      (c & 0x80) != 0 ? append(declarations, c) : append(declarations, "&#38;#", int{c}, ';');
    }
    declarations += "'>";
  }
  return declarations;
}

std::optional<std::string> DeclaredEntities::find_undeclared(std::string_view markup) {
  if (markup.find('&') == std::string_view::npos) return std::nullopt;
  for (std::vector<std::string> texts = {std::string(markup)}; !texts.empty();) {
    const std::string text = std::move(texts.back());
    texts.pop_back();
    for (size_t start = text.find('&'); start != std::string::npos; start = text.find('&', start + 1)) {
      const size_t end = text.find_first_of(";&#", start + 1);
      if (end == std::string::npos || text[end] != ';') continue;
      std::string name = text.substr(start + 1, end - start - 1);
      if (!predefined_entity(name).empty()) continue;
      const auto declared = values_.find(name);
      if (declared == values_.end()) return name;
      texts.push_back(std::exchange(declared->second, {}));
    }
  }
  return std::nullopt;
}

}  // namespace nwp::runtime::xml
