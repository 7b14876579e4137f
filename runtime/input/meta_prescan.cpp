#include "runtime/input/meta_prescan.h"

#include <algorithm>
#include <map>

#include "runtime/text/rest.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

using TagAttributes = std::map<std::string_view, std::string_view>;

// Stops at the tag's closing bracket.
void take_attributes(Rest& rest, TagAttributes* kept) {
  for (rest.skip(" \t\n\f\r/"); !rest.text.empty() && rest.text[0] != '>'; rest.skip(" \t\n\f\r/")) {
    const std::string_view name = rest.take(rest.text.find_first_of(" \t\n\f\r/>=", 1));
    std::string_view value;
    rest.skip(kHtmlBlanks);
    if (rest.accept("=")) {
      rest.skip(kHtmlBlanks);
      const std::optional<std::string_view> quoted = rest.take_quoted();
      value = quoted ? *quoted : rest.take_until(" \t\n\f\r>");
    }
    if (kept != nullptr) kept->emplace(name, value);
  }
}

std::string_view label_in_meta(TagAttributes& attributes) {
  if (attributes.contains("charset")) return attributes["charset"];
  if (attributes["http-equiv"] != "content-type") return {};
  for (Rest content = {attributes["content"]}; content.skip_past("charset");) {
    content.skip(kHtmlBlanks);
    if (!content.accept("=")) continue;
    content.skip(kHtmlBlanks);
    const std::optional<std::string_view> quoted = content.take_quoted();
    return quoted ? *quoted : content.take_until(" \t\n\f\r;");
  }
  return {};
}

std::string_view label_in_xml_declaration(std::string_view head) {
  Rest rest = {head.substr(0, head.find('>'))};
  if (!rest.accept("<?xml") || !rest.skip_past("encoding")) return {};
  rest.skip(kHtmlBlanks);
  if (!rest.accept("=")) return {};
  rest.skip(kHtmlBlanks);
  return rest.take_quoted().value_or("");
}

void try_label(std::string_view label, PageDeclaration& found) {
  Rest rest = {label.substr(0, label.find_last_not_of(kHtmlBlanks) + 1)};
  rest.skip(kHtmlBlanks);
  found.encoding = encoding_of_web_label(rest.text == "x-user-defined" ? "windows-1252" : rest.text);
  if (!found.encoding && found.unknown_label.empty()) found.unknown_label = rest.text;
}

void scan_for_meta(std::string_view page, bool skips_raw_text, PageDeclaration& found) {
  for (Rest rest = {page}; !found.encoding && rest.skip_past("<");) {
    if (rest.text.starts_with("!--")) {
      rest.skip_past("-->");
      continue;
    }
    const bool is_end = rest.accept("/");
    if (rest.text.empty() || !is_letter(rest.text[0])) {
      if (is_end || rest.accept("!") || rest.accept("?")) rest.skip_past(">");
      continue;
    }
    const bool is_meta = !is_end && rest.text.substr(0, rest.text.substr(0, 5).find_first_of(" \t\n\f\r/")) == "meta";
    const std::string_view name = is_meta ? rest.take(4) : rest.take_until(" \t\n\f\r>");
    TagAttributes attributes;
    take_attributes(rest, is_meta ? &attributes : nullptr);
    if (!rest.accept(">")) return;
    if (is_meta) try_label(label_in_meta(attributes), found);
    if (skips_raw_text && !is_end && is_listed(name, " script style title textarea xmp iframe noembed noframes "))
      rest.skip_past(concat("</", name));
  }
}

}  // namespace

PageDeclaration prescan_page(std::string_view head) {
  const std::string lower = to_lower(head);
  PageDeclaration found;
  scan_for_meta(std::string_view(lower).substr(0, kPrescanBytes), false, found);
  if (lower.size() > kPrescanBytes) scan_for_meta(lower, true, found);
  if (!found.encoding) try_label(to_lower(label_in_xml_declaration(head)), found);
  return found;
}

}  // namespace nwp::runtime
