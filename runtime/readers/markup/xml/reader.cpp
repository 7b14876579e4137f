// Chooses the parser. Our scanner takes a document whose prolog is well-formed and declares nothing, and expat the
// rest.
#include <expat.h>

#include <algorithm>

#include "runtime/readers/markup/xml/checked_text.h"
#include "runtime/readers/markup/xml/parsers.h"
#include "runtime/text/rest.h"

namespace nwp::runtime {
namespace {

constexpr std::string_view kXmlBlanks = " \t\n";
constexpr size_t kLongestOrdinaryProlog = 256 << 10;

// Finds where the root element would start, or the first thing that is not for the scanner. It checks nothing.
Rest past_prolog(std::string_view head, bool& has_outer_dtd) {
  Rest rest = {head};
  for (rest.skip(kXmlBlanks);; rest.skip(kXmlBlanks)) {
    if (rest.accept("<?")) {
      rest.skip_past("?>");
    } else if (rest.accept("<!--")) {
      rest.skip_past("-->");
    } else if (rest.accept("<!DOCTYPE")) {
      for (rest.take_until("[>\"'"); rest.take_quoted(); rest.take_until("[>\"'")) has_outer_dtd = true;
      if (!rest.accept(">")) return rest;
    } else {
      return rest;
    }
  }
}

bool is_ordinary_prolog(std::string_view prolog, bool has_outer_dtd) {
  // A document that stands alone may not use the entities of its outer DTD.
  if (has_outer_dtd && prolog.substr(0, prolog.find('>')).find("yes") != std::string_view::npos) return false;
  const std::string document =
      concat(prolog.substr(std::min(prolog.size(), prolog.find_first_not_of(kXmlBlanks))), "<a/>");
  XML_Parser parser = XML_ParserCreateNS("UTF-8", ' ');
  if (parser == nullptr) throw std::bad_alloc();
  const XML_Status status = XML_Parse(parser, document.data(), static_cast<int>(document.size()), 1);
  XML_ParserFree(parser);
  return status == XML_STATUS_OK;
}

// Uses up nothing unless it returns a prolog.
std::optional<xml::Prolog> take_ordinary_prolog(Lookahead& text) {
  for (size_t seen = 0; seen < kLongestOrdinaryProlog;) {
    const std::string_view head = text.peek(seen + 1);
    if (head.size() == seen) break;
    seen = head.size();
    bool has_outer_dtd = false;
    const std::string_view root = past_prolog(head, has_outer_dtd).text;
    if (std::string_view("<!DOCTYPE").starts_with(root) || root == "<!-") continue;
    const std::string_view prolog = head.substr(0, head.size() - root.size());
    if (root[0] != '<' || root[1] == '!' || root[1] == '/' || !is_ordinary_prolog(prolog, has_outer_dtd)) break;
    text.skip(prolog.size());
    return xml::Prolog{static_cast<uint64_t>(std::ranges::count(prolog, '\n')),
                       prolog.size() - (prolog.rfind('\n') + 1), has_outer_dtd};
  }
  return std::nullopt;
}

}  // namespace

bool read_xml(const Reading& reading) {
  Lookahead text(std::make_unique<xml::CheckedText>(reading.text));
  std::optional<xml::Prolog> prolog;
  try {
    if (reading.options.vectors) prolog = take_ordinary_prolog(text);
  } catch (const InputError&) {
    // Expat will meet it again, and know its line.
    prolog.reset();
  }
  xml::Elements elements(reading);
  if (prolog) {
    xml::scan(text, *prolog, reading.options, elements);
  } else {
    xml::parse_with_expat(text, reading.options.limits, elements);
  }
  return elements.document().finish();
}

}  // namespace nwp::runtime
