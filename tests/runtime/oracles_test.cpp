// Compares the parsers written here with simdjson, and with other projects' test cases.
#include <simdjson.h>

#include <random>

#include "runtime/readers/markup/html/tokenizer.h"
#include "tests/runtime/reading.h"

namespace nwp::runtime::test {
namespace {

namespace dom = simdjson::dom;

// Makes JSON, valid or nearly so, from few enough pieces that shapes repeat.
class JsonMaker {
 public:
  std::string object(int depth) {
    std::string text = "{";
    for (size_t count = below(4); count > 0; --count) {
      append(text, space(),
             pick({R"("x")", R"("y")", R"("fields")", R"("\u0078")", R"("a key that is longer than one vector")"}),
             space(), ':', space(), value(depth), space(), count > 1 ? "," : "");
    }
    return text + '}';
  }

  std::string value(int depth) {
    const size_t kind = below(depth > 0 ? 6 : 4);
    if (kind == 4) return object(depth - 1);
    if (kind == 5) {
      std::string text = concat('[', space());
      for (size_t count = below(3); count > 0; --count) append(text, value(depth - 1), count > 1 ? "," : "", space());
      return text + ']';
    }
    if (kind == 0) return pick({"true", "false", "null"});
    if (kind == 1) return pick({"0", "-7", "1700000000000000000", "0.25", "-1.5e3", "1E+2", "10.125"});
    std::string text = "\"";
    for (size_t count = below(4); count > 0; --count) {
      text += pick({"a", " ", "é", "😀", "\\n", "\\\"", "\\\\", "\\u00e9", "{,:}", "thirty-one bytes of plain text."});
    }
    return text + '"';
  }

  // Changes, adds or removes a byte.
  std::string damaged(std::string text) {
    return text.replace(
        below(text.size()), below(2),
        pick({"", "\"", "\\", ",", ":", "}", "]", "{", "[", "0", "-", ".", "e", "t", "\x01", "\x80", "\xC3", "\t"}));
  }

  size_t below(size_t bound) { return dice_() % bound; }

 private:
  std::string pick(std::initializer_list<std::string_view> choices) {
    return std::string(choices.begin()[below(choices.size())]);
  }
  std::string space() { return below(12) == 0 ? pick({" ", "  ", "\t", "\r\n "}) : ""; }

  std::mt19937 dice_{1};
};

// The transcript of the `json` format, with the fields of kJsonFields.
void transcribe(dom::element value, std::string_view name, std::string& text) {
  if (!value.is_object() && !value.is_array()) {
    append(text, " .", name, "{type=",
           value.is_null()     ? "null"
           : value.is_bool()   ? concat("bool,truth=", value.get_bool().value() ? "true" : "false")
           : value.is_string() ? concat("string,text=", value.get_string().value())
                               : "number",
           '}');
    return;
  }
  const std::string node = concat(name, "{type=", value.is_object() ? "object}" : "array}");
  append(text, " <", node);
  if (value.is_object()) {
    for (const dom::key_value_pair member : dom::object(value)) transcribe(member.value, member.key, text);
  } else {
    for (const dom::element element : dom::array(value)) transcribe(element, "", text);
  }
  append(text, " >", node);
}

// Returns whether `text` is valid.
bool expect_read_as_by_simdjson(const std::string& text, dom::parser& parser) {
  const std::string found = read(text, as(Format::Json, {"type", "text", "truth:bool"}));
  dom::element value;
  const simdjson::error_code error = parser.parse(text).get(value);
  if (error == simdjson::SUCCESS) {
    std::string wanted = "[1]";
    transcribe(value, "", wanted);
    EXPECT_EQ(found, wanted + " $") << text;
  } else if (error != simdjson::NUMBER_ERROR) {  // which it also gives for valid numbers beyond 64 bits
    EXPECT_THAT(found, ::testing::AnyOf(HasSubstr("\n! "), StartsWith("! "), HasSubstr("\n[2]"))) << text;
  }
  return error == simdjson::SUCCESS;
}

TEST(Json, NumbersEachTopLevelValue) {
  EXPECT_EQ(read(R"({"a":[1.50]} 2"x")", as(Format::Json, {"number:float"})),
            "[1] < <a .{number=1.5} >a > $\n[2] .{number=2} $\n[3] . $");
}

TEST(Json, RefusesMalformedNumbers) {
  for (const std::string_view number :
       {"01", "-", "1.", ".5", "+1", "1e", "1e+", "-01", "0x1", "1.2.3", "NaN", "Infinity", "1_0"}) {
    EXPECT_THAT(read(concat('[', number, ']'), as(Format::Json)), HasSubstr("\n! 1:")) << number;
    EXPECT_THAT(read(concat(R"({"kind":"event","y":1})", '\n', R"({"kind":"event","y":)", number, '}')),
                StartsWith("[] .\n! 2:"))
        << number;
  }
}

TEST(Json, AgreesWithSimdjson) {
  JsonMaker maker;
  dom::parser parser;
  int refused = 0;
  for (int round = 0; round < 3000 && !HasFailure(); ++round) {
    const std::string text = maker.object(3);
    EXPECT_TRUE(expect_read_as_by_simdjson(text, parser));
    refused += expect_read_as_by_simdjson(maker.damaged(text), parser) ? 0 : 1;
  }
  EXPECT_GT(refused, 1000);
}

TEST(Json, ReadsEveryValidCaseOfJsonTestSuite) {
  if (!exists(public_folder("json"))) GTEST_SKIP() << "no " << public_folder("json");
  dom::parser parser;
  for (const auto& entry : std::filesystem::directory_iterator(public_folder("json"))) {
    EXPECT_TRUE(expect_read_as_by_simdjson(contents_of(entry), parser)) << entry.path();
  }
}

// Of a repeated key the last counts.
std::optional<dom::element> last_member(dom::element record, std::string_view key) {
  std::optional<dom::element> found;
  for (const dom::key_value_pair member : dom::object(record)) {
    if (member.key == key) found = member.value;
  }
  return found;
}

// The records go through known shapes and the quick parser, which the `json` format does not use.
TEST(Events, AgreeWithSimdjson) {
  JsonMaker maker;
  dom::parser parser;
  int refused = 0;
  for (int round = 0; round < 4000 && !HasFailure(); ++round) {
    const std::string members = concat(R"("z":"é\t", "y":)", maker.value(3), R"(,"z":)", maker.value(0));
    const std::string first = concat(R"({"kind":"event",)", members, '}');
    const std::string second = concat(R"({"kind":"event",)", maker.damaged(members), '}');
    const std::string found = read(concat(first, '\n', second), as(Format::Events, {"z"}));
    dom::element record;
    const simdjson::error_code error = parser.parse(second).get(record);
    if (error == simdjson::SUCCESS) {
      const std::optional<dom::element> z = last_member(record, "z");
      EXPECT_THAT(found, EndsWith(!z || z->is_null() ? " . $"
                                  : z->is_string()   ? concat(" .{z=", z->get_string().value(), "} $")
                                                     : "} $"))
          << second;
    } else if (error != simdjson::NUMBER_ERROR) {
      EXPECT_THAT(found, HasSubstr("\n! ")) << second;
      ++refused;
    }
  }
  EXPECT_GT(refused, 1000);
}

// Long logs go through the matcher that takes many lines at once, with rare records that it must leave to the others.
TEST(Events, AreTheSameHoweverManyLinesAreMatchedAtOnce) {
  JsonMaker maker;
  ptrdiff_t events = 0;
  for (size_t round = 0; round < 40 && !HasFailure(); ++round) {
    const std::string_view line_end = round % 3 == 0 ? "\r\n" : "\n";
    const size_t rarity = 5 + 10 * round;
    std::string log;
    for (int line = 0; line < 600; ++line) {
      const std::string trace = round % 2 == 0 ? "" : concat(R"("trace":)", line / rarity % 3, ',');
      std::string record =
          concat('{', trace, R"("kind":")",
                 maker.below(rarity) == 0 ? "end"
                 : maker.below(2) == 0    ? "call"
                                          : "return",
                 R"(","n":)", maker.below(1000), R"(,"z":)", maker.value(maker.below(rarity) == 0 ? 2 : 0), '}');
      if (maker.below(rarity) == 0) record = maker.damaged(record);
      append(log, record, maker.below(rarity) == 0 ? "" : line_end, maker.below(rarity) == 0 ? line_end : "");
    }
    const Scenario scenario = {{"n:int", "z"}, {.format = Format::Events}, true, true};
    const std::string found = read(log, scenario);
    events += std::count(found.begin(), found.end(), '@');
  }
  EXPECT_GT(events, 5000);
}

// Tokens as text, without comments and doctypes, which are no events.
class TokenWriter final : public HtmlTokenizer::Handler {
 public:
  bool allows_cdata() const override { return false; }
  HtmlTokenizer::Content on_tag(const HtmlTag& tag) override {
    append(text, tag.is_end ? "⟨/" : "⟨", tag.name);
    for (const auto& [name, value] : tag.attributes) {
      if (!tag.is_end) append(text, "·", name, "≔", value);
    }
    text += tag.self_closing && !tag.is_end ? "/⟩" : "⟩";
    return HtmlTokenizer::Content::Markup;
  }
  void on_text(std::string_view piece, uint64_t /*line*/) override { text += piece; }

  void on_expected(dom::array token) {
    const std::string_view type = token.at(0);
    if (type == "Character") on_text(token.at(1), 0);
    if (!type.ends_with("Tag")) return;
    HtmlTag tag = {.name = token.at(1), .is_end = type == "EndTag", .self_closing = token.size() > 3};
    if (!tag.is_end) {
      for (const dom::key_value_pair attribute : dom::object(token.at(2))) {
        tag.attributes.push_back({attribute.key, attribute.value});
      }
    }
    on_tag(tag);
  }

  std::string text;
};

bool starts_in_data_state(dom::element test) {
  dom::array states;
  if (test["initialStates"].get(states) != simdjson::SUCCESS) return true;
  return simdjson::minify(states).find("\"Data state\"") != std::string::npos;
}

TEST(Tags, AgreeWithHtml5lib) {
  if (!exists(public_folder("html5lib-tokenizer"))) GTEST_SKIP() << "no " << public_folder("html5lib-tokenizer");
  dom::parser parser;
  int compared = 0;
  for (const auto& entry : std::filesystem::directory_iterator(public_folder("html5lib-tokenizer"))) {
    for (const dom::element test : dom::array(parser.load(entry.path())["tests"])) {
      if (!starts_in_data_state(test)) continue;
      const std::string_view input = test["input"];
      TokenWriter wanted;
      for (const dom::element token : dom::array(test["output"])) wanted.on_expected(token);
      for (const size_t piece : {size_t{1}, input.size()}) {
        MemorySource source(input, piece);
        TokenWriter found;
        HtmlTokenizer(source, {}, 64, found).run();
        EXPECT_EQ(found.text, wanted.text) << entry.path().filename() << ": " << std::string_view(test["description"]);
      }
      ++compared;
    }
  }
  EXPECT_GT(compared, 6000);
  RecordProperty("cases", compared);
}

}  // namespace
}  // namespace nwp::runtime::test
