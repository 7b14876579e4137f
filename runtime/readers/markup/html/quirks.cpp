// Which doctypes put a page in quirks mode. All that it changes in the tree is that a table may be in a paragraph.
#include "runtime/readers/markup/html/builder.h"
#include "runtime/text/rest.h"

namespace nwp::runtime::html {
namespace {

constexpr std::string_view kQuirkyPrefixes[] = {
    "+//silmaril//dtd html pro v0r11 19970101//",
    "-//as//dtd html 3.0 aswedit + extensions//",
    "-//advasoft ltd//dtd html 3.0 aswedit + extensions//",
    "-//ietf//dtd html 2.0 level 1//",
    "-//ietf//dtd html 2.0 level 2//",
    "-//ietf//dtd html 2.0 strict level 1//",
    "-//ietf//dtd html 2.0 strict level 2//",
    "-//ietf//dtd html 2.0 strict//",
    "-//ietf//dtd html 2.0//",
    "-//ietf//dtd html 2.1e//",
    "-//ietf//dtd html 3.0//",
    "-//ietf//dtd html 3.2 final//",
    "-//ietf//dtd html 3.2//",
    "-//ietf//dtd html 3//",
    "-//ietf//dtd html level 0//",
    "-//ietf//dtd html level 1//",
    "-//ietf//dtd html level 2//",
    "-//ietf//dtd html level 3//",
    "-//ietf//dtd html strict level 0//",
    "-//ietf//dtd html strict level 1//",
    "-//ietf//dtd html strict level 2//",
    "-//ietf//dtd html strict level 3//",
    "-//ietf//dtd html strict//",
    "-//ietf//dtd html//",
    "-//metrius//dtd metrius presentational//",
    "-//microsoft//dtd internet explorer 2.0 html strict//",
    "-//microsoft//dtd internet explorer 2.0 html//",
    "-//microsoft//dtd internet explorer 2.0 tables//",
    "-//microsoft//dtd internet explorer 3.0 html strict//",
    "-//microsoft//dtd internet explorer 3.0 html//",
    "-//microsoft//dtd internet explorer 3.0 tables//",
    "-//netscape comm. corp.//dtd html//",
    "-//netscape comm. corp.//dtd strict html//",
    "-//o'reilly and associates//dtd html 2.0//",
    "-//o'reilly and associates//dtd html extended 1.0//",
    "-//o'reilly and associates//dtd html extended relaxed 1.0//",
    "-//sq//dtd html 2.0 hotmetal + extensions//",
    "-//softquad software//dtd hotmetal pro 6.0::19990601::extensions to html 4.0//",
    "-//softquad//dtd hotmetal pro 4.0::19971010::extensions to html 4.0//",
    "-//spyglass//dtd html 2.0 extended//",
    "-//sun microsystems corp.//dtd hotjava html//",
    "-//sun microsystems corp.//dtd hotjava strict html//",
    "-//w3c//dtd html 3 1995-03-24//",
    "-//w3c//dtd html 3.2 draft//",
    "-//w3c//dtd html 3.2 final//",
    "-//w3c//dtd html 3.2//",
    "-//w3c//dtd html 3.2s draft//",
    "-//w3c//dtd html 4.0 frameset//",
    "-//w3c//dtd html 4.0 transitional//",
    "-//w3c//dtd html experimental 19960712//",
    "-//w3c//dtd html experimental 970421//",
    "-//w3c//dtd w3 html//",
    "-//w3o//dtd w3 html 3.0//",
    "-//webtechs//dtd mozilla html 2.0//",
    "-//webtechs//dtd mozilla html//",
};

bool has_quirky_identifiers(std::string_view public_id, std::string_view system_id) {
  if (public_id == "-//w3o//dtd w3 html strict 3.0//en//" || public_id == "-/w3c/dtd html 4.0 transitional/en" ||
      public_id == "html" || system_id == "http://www.ibm.com/data/dtd/v11/ibmxhtml1-transitional.dtd") {
    return true;
  }
  if (public_id.starts_with("-//w3c//dtd html 4.01 frameset//") ||
      public_id.starts_with("-//w3c//dtd html 4.01 transitional//")) {
    return system_id.empty();
  }
  return std::ranges::any_of(kQuirkyPrefixes, [&](std::string_view prefix) { return public_id.starts_with(prefix); });
}

}  // namespace

// One that is malformed is quirky, unless the fault comes after its system identifier.
bool is_quirky(std::string_view doctype) {
  const std::string lower = to_lower(doctype);
  Rest rest = {lower};
  rest.skip(kHtmlBlanks);
  if (rest.take_until(kHtmlBlanks) != "html") return true;
  rest.skip(kHtmlBlanks);
  if (rest.text.empty()) return false;
  const auto take_identifier = [&rest](std::string_view& identifier) {
    rest.skip(kHtmlBlanks);
    if (rest.text.empty() || rest.text.find(rest.text[0], 1) == std::string_view::npos) return false;
    const std::optional<std::string_view> quoted = rest.take_quoted();
    identifier = quoted.value_or("");
    rest.skip(kHtmlBlanks);
    return quoted.has_value();
  };
  std::string_view public_id;
  std::string_view system_id;
  const bool well_formed = rest.accept("public")
                               ? take_identifier(public_id) && (rest.text.empty() || take_identifier(system_id))
                               : rest.accept("system") && take_identifier(system_id);
  return !well_formed || has_quirky_identifiers(public_id, system_id);
}

}  // namespace nwp::runtime::html
