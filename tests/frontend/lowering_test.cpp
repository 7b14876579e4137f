#include <fmt/core.h>
#include <gmock/gmock.h>

#include "frontend/load.h"
#include "frontend/parse/parse.h"
#include "tests/frontend/sources.h"
#include "tests/support/evaluator.h"

namespace nwp::testing {
namespace {

using ::testing::HasSubstr;
using Files = std::map<std::string, std::string>;

ir::Specification lowered(const std::string& source, const Files& others = {}) {
  const frontend::Compilation program = analyze(source, others);
  EXPECT_EQ(shown(program), "") << source;
  return frontend::load(program).specification;
}

std::vector<std::string> keys_of(const ir::Specification& specification) {
  std::vector<std::string> keys;
  keys.reserve(specification.fields.size());
  for (const ir::Field& field : specification.fields) keys.push_back(field.key);
  return keys;
}

// Equal formulas have equal ids.
void expect_same(const std::string& a, const std::string& b, const std::string& definitions = "") {
  const ir::Specification specification =
      lowered(fmt::format("field x: int field m: bits field f: float field s: string field p: bool field q: bool\n{}\n"
                          "property one = some node[{}]\nproperty other = some node[{}]",
                          definitions, a, b));
  ASSERT_EQ(specification.properties.size(), 2);
  EXPECT_EQ(specification.properties[0].formula, specification.properties[1].formula) << a << " and " << b;
}

TEST(Lowering, FollowsThePrecedenceOfTheOperators) {
  expect_same("p iff q implies p implies q or p and not q", "p iff (q implies (p implies (q or (p and (not q)))))");
  expect_same("not x == 1 and not s in [\"a\"]", "(not (x == 1)) and (not (s in [\"a\"]))");
  expect_same("m | m ^ m & m << 1 + 2 == 0", "(m | (m ^ (m & (m << 3)))) == 0");
  expect_same("x - 1 - -x * 2 % 3 > 0", "((x - 1) - (((-x) * 2) % 3)) > 0");
  expect_same(R"(children match ("a", "b"* | _))", R"(children match (("a", ("b"*)) | (_)))");
  expect_same("children match (_*, _+, _?, _{2})", "children match (_{0,}, _{1,}, _{0,1}, _{2,2})");
}

TEST(Lowering, SpellsOutTheSugar) {
  expect_same("\"a\"", "name == \"a\"");
  expect_same("p", "p == true");
  expect_same("is event", "not is call and not has return");
  expect_same("duration > 1.5ms", "return.time - time > 1_500_000");
  expect_same("has duration", "has time and has return.time");
  expect_same("x in [1, 2,]", "x == 1 or x == 2");
  expect_same("x in []", "false");
  expect_same("m & -m == m", "m & (0 - m) == m");
  expect_same("some children and no later nodes", "at least 1 child[true] and at most 0 later node");
  expect_same(R"(s == "\u00e9\ud83d\ude00\/\\d")", R"(s == r"é😀/\d")");
}

TEST(Lowering, FoldsConstantsExactly) {
  expect_same("x == -7 / 2 and x == -7 % 2", "x == -4 and x == 1");
  expect_same("x < 0x7fff_ffff_ffff_ffff * 4 + 4", "x < 36893488147419103232");
  expect_same("x == 9007199254.740993s", "x == 9007199254740993000");
  expect_same("m == ~0 + 2 and m == 3 << 63 and m == 0xe-1", "m == 1 and m == 0x8000_0000_0000_0000 and m == 13");
  expect_same("f == 2 and f > -0.0 and f < 25e-2", "f == 2.0 and f > 0 and f < 0.25");
  expect_same("x == k and m == k and f == k and exactly k children",
              "x == 4 and m == 4 and f == 4.0 and exactly 4 children", "let k = 2 * 2");
}

TEST(Lowering, ExpandsParameters) {
  expect_same("up(up(x > 1))", "some parent[some parent[x > 1]]", "let up(a: formula) = some parent[a]");
  expect_same("some child[above(return.x)]", "some child[x > return.x]", "let above(n: int) = x > n");
  expect_same("both(x, 2)", "x > 0 and some child[x == 2]", "let both(a: int, b: int) = a > 0 and some child[x == b]");
  expect_same("outer(x)", "x > 0 and some child[x > return.x]",
              "let above(n: int) = x > n\nlet outer(n: int) = n > 0 and some child[above(return.x)]");
  expect_same("run(\"a\", 3)", "children match (\"a\"{2,3})",
              "let run(t: string, n: int) = children match (t{(n - 1),n})");
  expect_same("grows(1)", "return.x > 1", "let grows(x: int) = return.x > x");
  expect_same("twice(x) > 0", "2 * x > 0", "let twice(n: int) = n * 2");
}

TEST(Lowering, TakesRecursionThroughOtherDefinitions) {
  const ir::Specification specification = lowered(
      "let all(p: formula) = every child { p }\n"
      "let good = alias and all(good)\n"
      "let alias = \"a\" or deeper(1)\n"
      "let deeper(n: int) = at least n descendants[good]\n"
      "property p = every root { good }");
  const auto named = [](const char* name) {
    return ir::Event{ir::EventKind::Call, {{ir::kNameField, std::string(name)}}};
  };
  EXPECT_TRUE(Evaluator(specification, {named("b"), named("a")}).holds(specification.properties[0].formula));
  EXPECT_FALSE(Evaluator(specification, {named("a"), named("b")}).holds(specification.properties[0].formula));
}

TEST(Lowering, KeepsOnlyWhatIsReached) {
  const ir::Specification specification = lowered(
      "field a: int field b: int field same: int from \"b\"\n"
      "let r = has a or some child[r]\nautomaton unused { initial q }\nautomaton used { initial q final q }\n"
      "property p = used and some node[b > same]");
  EXPECT_THAT(keys_of(specification), ::testing::ElementsAre("name", "time", "b"));
  ASSERT_EQ(specification.automata.size(), 1);
  EXPECT_EQ(specification.automata[0].name, "used");
  EXPECT_TRUE(specification.recursive.empty());
}

TEST(Lowering, PlacesEachFormulaWhereItIsBestWritten) {
  const std::string source =
      "import std.calls\nproperty p = every node { inside(\"a\") and (is call implies not is call) }";
  const ir::Specification specification = lowered(source);
  std::vector<std::string> texts;
  for (size_t id = 0; id < specification.formulas.size(); ++id) {
    const ir::Span span = specification.formulas.span(ir::FormulaId(id));
    if (span.file == 0) texts.push_back(source.substr(span.begin, span.end - span.begin));
  }
  EXPECT_THAT(texts, ::testing::IsSupersetOf(
                         {"inside(\"a\")", "\"a\"", "is call", "not is call", "is call implies not is call"}));
}

TEST(Lowering, TakesTheCommentDirectlyAboveAsTheDescription) {
  const ir::Specification specification = lowered(
      "# Not this.\n\n# One\n#   line.\n#\n# Two.\nproperty a = true  # Nor this.\nproperty b = true\n# "
      "Apart.\n\nproperty c = true");
  EXPECT_EQ(specification.properties[0].description, "One line.\nTwo.");
  EXPECT_EQ(specification.properties[1].description, "");
  EXPECT_EQ(specification.properties[2].description, "");
}

TEST(Lowering, ReadsTheInputItem) {
  const auto input = lowered(R"(input events with kind = "ev", return = "exit", return = "throw", end = "done")").input;
  ASSERT_TRUE(input);
  EXPECT_EQ(input->format, "events");
  ASSERT_EQ(input->options.size(), 4);
  EXPECT_EQ(input->options[2].name + " " + input->options[2].value, "return throw");
}

TEST(Names, OnlyTheListedWordsAreReserved) {
  EXPECT_THAT(
      frontend::reserved_words(),
      ::testing::UnorderedElementsAre(
          "and", "or", "not", "implies", "iff", "true", "false", "some", "no", "every", "at", "exactly", "match",
          "matches", "contains", "starts", "ends", "in", "has", "is", "return", "previous", "later", "earlier", "field",
          "let", "property", "automaton", "assume", "assert", "satisfiable", "import", "input", "node", "nodes", "root",
          "roots", "child", "children", "descendant", "descendants", "parent", "ancestor", "ancestors"));
}

TEST(Names, EveryOtherWordWorksEverywhere) {
  std::vector<std::string_view> words{"int", "formula", "std", "r", "kind", "duration", "größe", "_x"};
  std::ranges::copy_if(frontend::keywords(), std::back_inserter(words), frontend::is_name);
  for (const std::string_view word : words) {
    const std::string source = fmt::format(
        "field {0}: int from \"k\"\nlet a = {0}\n"
        "let b({0}: int) = at most {0} later siblings[has return.{0}] and children match (_{{{0}}})\n"
        "automaton c {{ initial {0} final {0}, q {0} -> {0} on event {0} -> q on call[{0} > 0] push {0}\n"
        "  {0} -> {0} on return pop {0} }}\n"
        "property p = c and some node[b(1) and a > parent.{0}]\ntest \"t\" {{ event ({0} = 1) expect p violated }}",
        word);
    EXPECT_EQ(lowered(source).automata.size(), 1);
    EXPECT_EQ(
        lowered(fmt::format("property {0} = true\nassert {0}\ntest \"t\" {{ expect {0} holds }}", word)).claims.size(),
        1);
  }
}

TEST(Imports, BringNamesAndNothingElse) {
  const ir::Specification specification = lowered(
      "import \"lib/a.nwp\"\nimport \"lib/../lib/b.nwp\"\nlet k = 2\nproperty p = from_a and exactly k roots[has deep]",
      {{"lib/a.nwp",
        "import \"b.nwp\"\ninput xml\nlet k = 1\nassume false\nassert false\nproperty from_a = exactly k nodes"},
       {"lib/b.nwp", "field deep: int"}});
  EXPECT_EQ(specification.files.size(), 3);
  ASSERT_EQ(specification.properties.size(), 1);
  EXPECT_TRUE(specification.assumptions.empty() && specification.claims.empty() && !specification.input);
  const auto& both = specification.formulas[specification.properties[0].formula].operands;
  EXPECT_EQ(specification.formulas[both[0]].least, 1);
  EXPECT_EQ(specification.formulas[both[1]].least, 2);
}

TEST(Imports, ClashOnlyWhereANameIsUsed) {
  const Files files{{"a.nwp", "let k = 1 field t: int"}, {"b.nwp", "let k = 2 field t: int"}};
  const std::string imports = "import \"a.nwp\"\nimport \"b.nwp\"\n";
  EXPECT_EQ(shown(analyze(imports + "let c = t", files)), "");
  EXPECT_THAT(shown(analyze(imports + "let c = k", files)),
              HasSubstr("3:9: error: `k` is imported from both a.nwp and b.nwp"));
}

TEST(Imports, ShareTheKeysOfTheBuiltInFields) {
  const Files files{{"keys.nwp", R"(field name: string from "fn" field time: int from "ts")"},
                    {"other.nwp", R"(field name: string from "op")"}};
  const std::string rule = "import std.calls\nproperty p = names_match and some node[\"a\" and duration > 0]\n";
  EXPECT_THAT(keys_of(lowered(rule + "import \"keys.nwp\"", files)), ::testing::ElementsAre("fn", "ts"));
  EXPECT_THAT(keys_of(lowered(rule + "field name: string from \"own\"", files)), ::testing::ElementsAre("own", "time"));
  EXPECT_THAT(shown(analyze(rule + R"(import "keys.nwp" import "other.nwp")", files)),
              HasSubstr("`name` is imported from both"));
}

TEST(Encodings, AllMeanTheSame) {
  const std::u16string wide = u"# \U0001F600\r\nproperty é = some node[\"ü\"]\r\n";
  std::string little;
  std::string big;
  for (const char16_t unit : wide) {
    little += {static_cast<char>(unit & 0xff), static_cast<char>(unit >> 8)};
    big += {static_cast<char>(unit >> 8), static_cast<char>(unit & 0xff)};
  }
  const std::string plain = "# \U0001F600\nproperty é = some node[\"ü\"]\n";
  for (const std::string& bytes : {"\xef\xbb\xbf" + plain, "\xff\xfe" + little, "\xfe\xff" + big, little, big}) {
    EXPECT_EQ(lowered(bytes).files[0].text, plain);
  }
}

TEST(Encodings, BadBytesAreNamed) {
  EXPECT_THAT(shown(analyze("\n# caf\xe9\n")), HasSubstr("main.nwp:2:6: error: the byte 0xE9 is not valid UTF-8"));
  for (const char* bytes : {"# \xc0\x80", "# \xed\xa0\x80", "# \xf4\x90\x80\x80", "# \xe2\x82"}) {
    EXPECT_THAT(shown(analyze(bytes)), HasSubstr("not valid UTF-8"));
  }
  EXPECT_THAT(shown(analyze({"\xff\xfe#\0\0\xd8", 6})), HasSubstr("half of a surrogate pair"));
  EXPECT_THAT(shown(analyze({"\xff\xfe#\0#", 5})), HasSubstr("ends in the middle of a character"));
  EXPECT_THAT(shown(analyze({"\xff\xfe\0\0#\0\0\0", 8})), HasSubstr("UTF-32"));
}

}  // namespace
}  // namespace nwp::testing
