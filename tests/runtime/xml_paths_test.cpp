// Holds the scanner to expat, on random documents that are well-formed or nearly so.
#include <expat.h>

#include "runtime/text/utf8.h"
#include "tests/runtime/reading.h"
#include "tests/support/random.h"
#include "tests/support/rounds.h"

namespace nwp::runtime::test {
namespace {

class XmlMaker {
 public:
  explicit XmlMaker(uint64_t seed) : random_(seed) {}

  std::string document() {
    std::string text(pick({"", "", "<?xml version='1.0'?>", "<?xml version=\"1.1\" standalone='yes'?>\r\n"}));
    text += pick({"", "", "<!-- <a> -->\n", "<?go now?>"});
    // The stand-in for an outer DTD takes expat longer than all the rest.
    text += random_.chance(4) ? pick({"<!DOCTYPE a SYSTEM 'a[>.dtd'>\n", "<!DOCTYPE a PUBLIC 'p' \"s\">"})
                              : pick({"", "<!DOCTYPE a>"});
    append(text, "<a xmlns:p='urn:p' xmlns:q='", pick({"urn:p", "urn:q"}), '\'');
    for (size_t more = random_.chance(20) ? 20 : 0; more > 0; --more) append(text, " xmlns:n", more, "='urn:n'");
    append(text, '>', content(3), "</a>", pick({"", "\n", "<!---->\r", " <?end?>"}));
    for (size_t faults = random_.below(3); faults > 0; --faults) damage(text);
    return text;
  }

 private:
  std::string_view pick(std::initializer_list<std::string_view> choices) { return random_.pick(choices); }
  std::string_view space() { return pick({"", "", "", " ", "\n", "\r\n\t", "\r"}); }

  std::string characters() {
    std::string text;
    for (size_t count = random_.below(4); count > 0; --count) {
      text += random_.chance(1) ? "&eacute;"
                                : pick({"x",      " ",     "\n",    "\r\n",      "\r",
                                        "\t",     "é",     "語",    "]",         "]]",
                                        ">",      "-",     "?",     "&amp;",     "&lt;",
                                        "&quot;", "&#10;", "&#13;", "&#x1F600;", "a text of more than 16 bytes"});
    }
    return text;
  }

  std::string element(int depth) {
    const std::string_view name = pick({"a", "b", "p:a", "q:é", "xml-b.1_", "a-name-of-more-than-16-bytes"});
    std::string text = concat('<', name);
    for (const std::string_view key : {"id", "p:id", "q:id", "xml:lang", "é", "xmlns", "xmlns:p", "xmlns:n1"}) {
      if (!random_.chance(12)) continue;
      const std::string_view quote = pick({"'", "\""});
      append(text, space(), ' ', key, space(), '=', space(), quote, characters(), key.ends_with("s") ? "" : "v", quote);
    }
    text += space();
    return random_.chance(30) ? text + "/>" : concat(text, '>', content(depth), "</", name, space(), '>');
  }

  std::string content(int depth) {
    std::string text;
    for (size_t count = random_.below(5); count > 0; --count) {
      const size_t kind = random_.below(depth > 0 ? 10 : 5);
      text += kind == 0   ? concat("<![CDATA[", characters(), "<a>]]>")
              : kind == 1 ? concat("<!--", characters(), " -->")
              : kind == 2 ? concat("<?pi ", characters(), "?>")
              : kind < 5  ? characters()
                          : element(depth - 1);
    }
    return text;
  }

  void damage(std::string& text) {
    const size_t at = random_.below(text.size() + 1);
    if (random_.chance(5)) return text.resize(at);
    text.replace(at, random_.below(2),
                 pick({"",
                       "<",
                       ">",
                       "&",
                       ";",
                       "'",
                       "\"",
                       "/",
                       ":",
                       "=",
                       " ",
                       "-",
                       "!",
                       "?",
                       "1",
                       "\x1B",
                       "\xC3",
                       "×",
                       "]]>",
                       "\xEF\xBF\xBF",
                       "&#0;",
                       "&#xD800;",
                       "&#4294967361;",
                       "&no;",
                       " id='2'",
                       " z:id='2'",
                       " xmlns:p=''",
                       " xmlns:xml='x'",
                       "<?XML?>",
                       "<?a:b?>",
                       "</b>",
                       "<b/>",
                       "<!DOCTYPE a>"}));
  }

  testing::Random random_;
};

// With expat's own rules of namespaces, which neither of our paths uses.
bool is_well_formed(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  XML_Parser parser = XML_ParserCreateNS("UTF-8", '\x01');
  const XML_Status status = XML_Parse(parser, text.data(), static_cast<int>(text.size()), 1);
  XML_ParserFree(parser);
  return status == XML_STATUS_OK;
}

TEST(Xml, IsTheSameToTheScannerAndToExpat) {
  size_t documents = 0;
  size_t accepted = 0;
  size_t worded_alike = 0;
  for (const uint64_t seed : testing::seeds(10'000)) {
    const std::string text = XmlMaker(seed).document();
    Scenario scenario = seed % 3 == 0 ? as(Format::Xml, {"@id"}) : as(Format::Xml, {"text", "ns", "@p:id"});
    scenario.options.with_attributes = seed % 3 == 1;
    scenario.with_places = true;
    const std::vector<Scenario> ways = equivalent_scenarios(scenario);
    const std::string by_expat = transcript({text}, ways[0]);
    for (size_t way = 2; way < ways.size(); ++way) {
      const std::string found = transcript({text}, ways[way]);
      ASSERT_EQ(up_to_refusal(found), up_to_refusal(by_expat)) << "way " << way << ", seed " << seed << '\n' << text;
      if (way == 2 && !found.ends_with('$') &&
          found.ends_with(by_expat.substr(by_expat.find(' ', by_expat.rfind("! ") + 2))))
        ++worded_alike;
    }
    ++documents;
    accepted += by_expat.ends_with('$') ? 1 : 0;
    // Alone, expat passes over an entity that an outer DTD might declare, and minds colons in the unused name of a DTD.
    const bool has_odd_doctype = text.find("<!DOCTYPE") != std::string::npos && text.find(':') < text.find("<a xmlns");
    if (by_expat.find("is not declared in the file") == std::string::npos && !has_odd_doctype) {
      ASSERT_EQ(by_expat.ends_with('$'), is_well_formed(text)) << by_expat << '\n' << text;
    }
  }
  EXPECT_GT(accepted, documents / 4);
  EXPECT_GT(documents - accepted, documents / 4);
  // Of two faults in one tag, they may name either.
  EXPECT_GT(worded_alike, (documents - accepted) * 9 / 10);
}

TEST(Utf8, IsCheckedInBlocksAsOneCharacterAtATime) {
  size_t invalid = 0;
  for (const uint64_t seed : testing::seeds(20'000)) {
    testing::Random random(seed);
    std::string text;
    while (text.size() < 200)
      append_utf8(text, random.pick({0x41, 0x7F, 0x80, 0x7FF, 0x800, 0xD7FF, 0xE000, 0xFFFF, 0x10000, 0x10FFFF}));
    text[random.below(text.size())] = static_cast<char>(random.below(256));
    size_t valid = 0;
    for (size_t size = 1; size > 0 && valid < text.size(); valid += size)
      size = utf8_character_size(&text[valid], text.size() - valid);
    ASSERT_EQ(valid_utf8_size(text), valid) << seed;
    invalid += valid < text.size() ? 1 : 0;
  }
  EXPECT_GT(invalid, 10'000);
}

}  // namespace
}  // namespace nwp::runtime::test
