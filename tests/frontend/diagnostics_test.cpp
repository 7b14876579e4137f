#include <fmt/core.h>
#include <gmock/gmock.h>

#include "frontend/load.h"
#include "frontend/render.h"
#include "tests/frontend/sources.h"

namespace nwp::testing {
namespace {

using ::testing::HasSubstr;

const std::string kFields = "field x: int\nfield m: bits\nfield f: float\nfield s: string\nfield ok: bool\n";

// A source with one fault, the text that its diagnostic underlines, and some of its words.
struct Fault {
  std::string source;
  std::string underlined;
  std::string message;
  std::optional<std::string> replacement;
};

void expect_faults(const std::vector<Fault>& faults, const std::string& before = "", const std::string& after = "") {
  for (const auto& [source, underlined, message, replacement] : faults) {
    SCOPED_TRACE(source);
    const frontend::Compilation program = analyze(fmt::format("{}{}{}", before, source, after));
    EXPECT_EQ(program.diagnostics.size(), 1) << shown(program);
    if (program.diagnostics.empty()) continue;
    EXPECT_EQ(program.diagnostics[0].severity, ir::Diagnostic::Severity::Error);
    EXPECT_EQ(program.text(program.diagnostics[0].span), underlined);
    EXPECT_THAT(program.diagnostics[0].message + "\n" + program.diagnostics[0].detail, HasSubstr(message));
    EXPECT_EQ(program.diagnostics[0].replacement, replacement);
  }
}

void expect_faults_at_a_node(const std::vector<Fault>& faults) {
  expect_faults(faults, kFields + "property p = every node { ", " }\n");
}

TEST(Diagnostics, ValuesAcrossNodes) {
  expect_faults_at_a_node({
      {"sum(children, s) > 0", "s", "needs a number"},
      {"count(x) > 0", "x", "takes a selection first"},
      {"length(x) > 0", "x", "needs a string"},
      {R"(capture(s, "a") == s)", R"("a")", "needs a group"},
      {R"(replace(s, "(", "") == s)", R"("(")", "bad regular expression"},
      {"x / 0 > 0", "0", "must not be 0"},
  });
  expect_faults({{"assume count(nodes) < 3", "assume count(nodes) < 3", "an `assume` may not use"}});
}

TEST(Diagnostics, Syntax) {
  expect_faults({
      {"property p = some node[\"a\"\nlet q = 1", "", "expected `]` after `\"a\"`\nThe `[` on line 1 is still open"},
      {"property p =", "", "expected a formula or a value after `=`"},
      {"property p = every node", "", "take a body"},
      {"property p = some node]", "]", "this `]` closes nothing"},
      {"property p = some node;", ";", "needs no `;`", ""},
      {"proprety p = some node", "proprety", "no item starts with `proprety`", "property"},
      {"let a = 1\n42", "42", "expected a new item, found `42`"},
      {"let a = true adn false", "adn", "unexpected `adn` after `true`", "and"},
      {"field parent: int", "parent", "`parent` is a reserved word"},
      {"field input: int", "input", "from \"input\""},
      {"field x int", "int", "expected `:`, found `int`"},
      {"field x: int form \"y\"", "form", "did you mean", "from"},
      {"property p = evry node { true }", "evry", "expected `some`, `no` or `every` before `node`", "every"},
      {"property p = some nod", "nod", "expected an axis", "node"},
      {"let a = childen match (_)", "childen", "`childen` is not an axis", "children"},
      {"let a = name match \"a\"", "match", "to test a string, write `matches`", "matches"},
      {"let a = child[\"a\"] or true", "child[\"a\"]", "A selection needs `some`"},
      {"let a = parent or true", "parent", "A selection needs `some`"},
      {"let a = parent", "parent", "a selection alone is no formula"},
      {"let a = children match (\"a\", )", ")", "expected a pattern"},
      {"let a = children match (,)", ",", "expected a pattern"},
      {"let a = some later siblng", "siblng", "`sibling`", "sibling"},
      {"automaton a { initial q\n q -> q on call\n}", "}", "A call pushes a stack symbol"},
      {"test \"t\" { call }", "}", "`expect`"},
      {"let a = \"open\nlet b = 1", "\"open", "not closed"},
      {"let a = 'x'", "'", "plain double quotes"},
      {"let a = 1\u00a0+ 2", "\u00a0", "U+00A0"},
      {"// note\nlet a = 1", "//", "write `#`", "#"},
  });
  expect_faults_at_a_node({
      {"x = 1", "=", "to compare, write `==`", "=="},
      {"ok && ok", "&&", "write `and`", "and"},
      {"ok || ok", "||", "write `or`", "or"},
      {"!ok", "!", "write `not`", "not "},
      {"ok => ok", "=>", "write `implies`", "implies"},
      {"0 < x < 9", "0 < x < 9", "comparisons do not chain"},
      {"x in [1] == true", "x in [1] == true", "comparisons do not chain"},
      {R"(s starts with "a" == ok)", R"(s starts with "a" == ok)", "comparisons do not chain"},
  });
}

TEST(Diagnostics, Literals) {
  expect_faults_at_a_node({
      {"x > 5m", "5m", "durations end in ns, us, ms or s"},
      {"x > 0x", "0x", "is not a number"},
      {"x > 0xfg", "0xfg", "is not a number"},
      {"x > 1.5ns", "1.5ns", "not a whole number of nanoseconds"},
      {"f > 1e999", "1e999", "outside the range of a float"},
      {"x > " + repeat("9", 40), repeat("9", 40), "too large"},
      {R"(s == "a\d")", R"(\d)", "raw string"},
      {R"(s == "\u12")", R"(\u)", "is not an escape"},
      {R"(s == "\ud800x")", R"(\ud800)", "half of a surrogate pair"},
  });
}

TEST(Diagnostics, TypesAndConstants) {
  const std::string big = "0x4000_0000_0000_0000_0000_0000_0000_0000";
  expect_faults_at_a_node({
      {"x", "x", "expected a formula, found an int"},
      {"s", "s", "expected a formula, found a string"},
      {"x == s", "x == s", "an int on its left and a string on its right"},
      {"x == m", "x == m", "Types never mix"},
      {"x < 0.5", "x < 0.5", "a float on its right"},
      {"m == 1ms", "m == 1ms", "an int on its right"},
      {"m == -1", "-1", "outside the range of bits"},
      {"s < \"a\"", "s < \"a\"", "`<` does not apply to a string"},
      {"ok >= true", "ok >= true", "does not apply to a bool"},
      {"(x > 1) == ok", "(x > 1) == ok", "`iff`"},
      {"x & 1 == 0", "x & 1", "the type `bits`"},
      {"~x == 0", "~x", "the type `bits`"},
      {"m * 2 == 0", "m * 2", "`*` does not apply to bits"},
      {"-name == 0", "-name", "`-` does not apply to a string"},
      {"m << 64 == 0", "64", "0 to 63"},
      {"m >> m == 0", "m", "must be a constant"},
      {"x > " + big + " * 2", big + " * 2", "too large"},
      {"x in [1, x]", "x", "constants only"},
      {"x in [1, \"a\"]", "\"a\"", "a string on its right"},
      {"s matches 1", "1", "must be a string, not an int"},
      {"x ends with \"a\"", "x ends with \"a\"", "`ends with` does not apply to an int"},
      {"s matches \"(\"", "\"(\"", "bad regular expression"},
      {"at most x children", "x", "a count must be a constant"},
      {"at most 1.5 children", "1.5", "a count must be an int"},
      {"at most (0 - 1) children", "(0 - 1)", "between 0 and 1000000"},
      {"children match (_{1000001})", "1000001", "between 0 and 1000000"},
      {"children match (_{3,2})", "_{3,2}", "at least 3 repeats and at most 2"},
      {R"(s == "a" or "b")", "\"b\"", "a bare string tests `name`"},
      {R"("b" or ok or s starts with "a")", "\"b\"", "a bare string tests `name`"},
      {R"("a" != s or "b")", "\"b\"", "a bare string tests `name`"},
      {R"((s == "a") or "b")", "\"b\"", "a bare string tests `name`"},
      {R"((s == "a" or "b") or ok)", "\"b\"", "a bare string tests `name`"},
      {R"x(s == "a" or ("b" or "c"))x", "\"b\"", "a bare string tests `name`"},
  });
}

TEST(Diagnostics, PhrasesThatTheLanguageWordsDifferently) {
  expect_faults_at_a_node({
      {"duration < 5 ms", "ms", "A duration is one word"},
      {"duration < 5µs", "µs", "A duration is one word"},
      {"http.status == 1", "http", "field http_status: string from \"http.status\""},
      {"x not in [1]", "not", "goes before the whole test"},
      {"x is null", "is", "test its presence with `has`"},
      {"x == null", "null", "`not has x`"},
      {"is return", "return", "`has return`"},
      {"has child", "child", "Write `some child`"},
      {"some next sibling", "next", "`later sibling`"},
      {"ok -> ok", "->", "`implies`"},
      {"children match (_ _)", "_", "A pattern joins nodes"},
      {"children match (_, (not ok))", "not", "a formula in brackets"},
  });
}

TEST(Diagnostics, Names) {
  expect_faults(
      {
          {"let a = durration > 1", "durration", "unknown name", "duration"},
          {"let a = return.OK", "OK", "unknown field", "ok"},
          {"let a = zebra", "zebra", "field zebra: string"},
          {"let a = balanced", "balanced", "`import std.calls` would bring it in"},
          {"property x = true", "x", "`x` is defined twice\nThe first is at main.nwp:1:7"},
          {"let a(b: int, b: int) = b > 0", "b", "defined twice"},
          {"field y: strng", "strng", "not a type of a field", "string"},
          {"field y: formula", "formula", "not a type of a field"},
          {"field time: float", "float", "the built-in field `time` has the type int"},
          {"let a = some child\nlet b = parent.a", "a", "cannot follow a dot"},
          {"let a = is call\nlet b = has a", "a", "`a` is a formula"},
          {"let a = 1\nlet b = has a", "a", "`a` is a constant"},
          {"let a = x(1)", "x(1)", "takes no arguments, not 1"},
          {"let a(p: formula) = p\nlet b = a", "a", "takes 1 argument, not 0"},
          {"let a(n: int) = x > n\nlet b = a(s)", "s", "the parameter `n` of `a` is an int, and this is a string"},
          {"let unused(n: int) = n == \"a\"", "n == \"a\"", "Types never mix"},
          {"let a(n: int) = x % n == 0\nlet b = a(0)", "a(0)",
           "in this use of `a`, the right side of `%` must not be 0"},
          {"let a(t: string) = t or ok\nlet b = a(s)", "a(s)", "expected a formula"},
          {"let a(n: int) = some node[x == n]\nlet b = a(x + 1)", "a(x + 1)", "read at another node"},
          {"let a(n: int) = children match ([x == n])\nlet c(n: int) = a(n)\nlet b = c(x)", "c(x)",
           "read at another node"},
          {"let up(p: formula) = some parent[p]\nlet a(n: int) = up(x == n)\nlet b = a(x)", "a(x)",
           "read at another node"},
          {"let a(b: bool) = every child { b }\nlet c = a(ok)", "a(ok)", "read at another node"},
      },
      kFields);
}

TEST(Diagnostics, Items) {
  expect_faults(
      {
          {"property p = \"a\"", "\"a\"", "the top of a property has none"},
          {"assume some node and has x", "x", "the top of an `assume`"},
          {"let a = is call\nassert not a", "a", "the top of an `assert`"},
          {"let neg(p: formula) = not p\nproperty q = neg(ok)", "neg(ok)", "needs a current node"},
          {"assume no node[x > parent.x]", "parent.x", "may not use neighbours' fields"},
          {"let r = has previous.x or some child[r]\nassume no node[r]", "assume no node[r]", "reads `previous.x`"},
          {"let a = a + 1", "a", "with no axis on the way"},
          {"let a = some child[a] or b\nlet b = a", "a", "with no axis on the way"},
          {"let a = some child[b]\nlet b = some later sibling[a]", "b", "an axis other than"},
          {"let a = some child[some node[a]]", "a", "an axis other than"},
          {"let up(p: formula) = some parent[p]\nlet a = up(a)", "a", "an axis other than"},
          {"let a(n: int) = some child[a(n)]", "a", "has parameters"},
          {"property p = some node[some child[p]]", "p", "is a property"},
          {"automaton a { q -> q on event }", "a", "no `initial` state"},
          {"automaton a { initial q q -> q on call push empty }", "empty", "cannot be pushed"},
          {"automaton a { initial q q -> q on event[a] }", "a", "cannot hold a selection or an automaton"},
          {"automaton a { initial q q -> q on call[has return] push t }", "has return", "only the guard of a return"},
          {"automaton a { initial q q -> q on event[duration > 1] }", "duration > 1", "only the guard of a return"},
          {"input crome", "crome", "no input format", "chrome"},
          {"input chrome with event", "event", "has no option `event`", "events"},
          {"input json with events", "events", "It has no options"},
          {"input xml with attributes = \"a\"", "\"a\"", "takes no value"},
          {"input events with kind", "kind", "needs a value"},
          {R"(input events with kind = "a", kind = "b")", "kind", "given twice"},
          {R"(input events with call = "a", return = "a")", "\"a\"", "already stands for `call`"},
          {"input xml\ninput html", "input html", "at most one `input`"},
          {"import std.span", "span", "no module `std.span`", "spans"},
          {"import lib.spans", "lib", "no library `lib`"},
          {"import \"gone.nwp\"\nlet a = from_there", "\"gone.nwp\"", "cannot read gone.nwp"},
          {"import \"./main.nwp\"", "import \"./main.nwp\"", "main.nwp -> main.nwp"},
      },
      kFields);
}

TEST(Diagnostics, Tests) {
  expect_faults(
      {
          {"call { return }", "return", "there is no `return`"},
          {"call (return.x = 1)", "return.x", "a step sets its own fields"},
          {"call (duration = 1)", "duration", "is not a field"},
          {"call (x = \"a\")", "\"a\"", "the value of `x` must be an int"},
          {"call (x = 1, x = 2)", "x", "set twice"},
          {"call (x = 0x8000_0000_0000_0000)", "0x8000_0000_0000_0000", "does not fit"},
          {R"(call "a" (name = "b"))", "\"a\"", "given twice"},
          {"call expect true holds at 2", "2", "has no event 2"},
          {"expect ok holds", "ok", "the top of an `expect`"},
      },
      kFields + "test \"t\" { ", " expect true holds }");
}

TEST(Diagnostics, AKeyAtTwoTypesIsAnErrorOnlyWhereBothAreUsed) {
  const std::string fields = "field a: int from \"k\"\nfield b: string from \"k\"\n";
  EXPECT_EQ(shown(analyze(fields + "property p = some node[has a]")), "");
  const std::string both = shown(analyze(fields + "property p = some node[has a and has b]"));
  EXPECT_THAT(both,
              HasSubstr("main.nwp:2:7: error: the key \"k\" is used at two types: `a` is an int and `b` is a string"));
  EXPECT_THAT(both, HasSubstr("main.nwp:3:38: error: the key \"k\""));
}

TEST(Diagnostics, ABareStringThatOnlyTouchesAComparisonGetsAWarning) {
  const auto findings = [](const std::string& body) { return shown(analyze(kFields + "let a = " + body)); };
  for (const char* body : {R"(ok and s == "a" or "b")", R"(not s == "a" or "b")", R"(s == "a" or "b" and ok)"}) {
    EXPECT_THAT(findings(body), HasSubstr("warning: a bare string tests `name`")) << body;
  }
  for (const char* body : {R"((ok and s == "a") or "b")", R"(s == "a" and ok or "b")", R"(not name == "a" or "b")"}) {
    EXPECT_EQ(findings(body), "") << body;
  }
}

TEST(Diagnostics, ARuleAboutAttributesWarnsIfTheInputHasNone) {
  const std::string rule = "import std.html\nproperty p = no_event_handlers\nproperty q = no_scripts\n";
  for (const char* input : {"", "input html"}) {
    const frontend::Compilation program = analyze(rule + input);
    ASSERT_EQ(program.diagnostics.size(), 1);
    EXPECT_THAT(shown(program), HasSubstr("main.nwp:2:10: warning: `p` looks for attributes"));
  }
  EXPECT_EQ(shown(analyze(rule + "input html with attributes")), "");
}

TEST(Diagnostics, ComeSeveralAtATimeWithoutEchoes) {
  const frontend::Compilation program = analyze(
      "let a = some child[\n"
      "let b(n: int = n\n"
      "property p = some node[a and b(1) and c]\n"
      "property q = p and some node[1 + \"x\" > 2]\n");
  std::vector<std::string> places;
  places.reserve(program.diagnostics.size());
  for (const ir::Diagnostic& each : program.diagnostics) places.push_back(frontend::place_of(each.span, program.files));
  EXPECT_THAT(places, ::testing::ElementsAre("main.nwp:1:20", "main.nwp:2:14", "main.nwp:3:39", "main.nwp:4:30"));
}

TEST(Diagnostics, AreOnTheMarkedLineOfEachConformanceCase) {
  for (const auto& path : rule_files({"tests/conformance/errors"})) {
    const frontend::Compilation program = frontend::analyze_file(path);
    const std::string& text = program.files[0].text;
    const uint32_t line = frontend::Lines(text).line_of(text.find("# error")) + 1;
    EXPECT_THAT(shown(program), ::testing::StartsWith(fmt::format("{}:{}:", path.string(), line)));
  }
}

TEST(Render, ShowsThePlaceTheLineAndACaret) {
  EXPECT_EQ(shown(analyze("\n\tlet é = \"日本\" == nme\n")),
            "main.nwp:2:18: error: unknown name `nme`; did you mean `name`?\n"
            "    2 |  let é = \"日本\" == nme\n"
            "      |                    ^~~\n");
}

TEST(Render, DisarmsControlCharactersAndShortensLongLines) {
  const std::string text = shown(analyze("let a = \"\x1b[2J\u202e\" + \x07"));
  EXPECT_THAT(text, HasSubstr("\"<U+001B>[2J<U+202E>\" + <U+0007>"));
  EXPECT_EQ(text.find_first_of("\x1b\x07"), std::string::npos);
  EXPECT_LT(shown(analyze("let a = " + repeat("true or ", 5000) + "nope" + repeat(" or true", 5000))).size(), 600);
}

TEST(Render, NamesAFileThatCannotBeRead) {
  const frontend::Loaded loaded = frontend::load_file(NWP_SOURCE_DIR);
  ASSERT_FALSE(loaded.ok());
  EXPECT_EQ(frontend::render(loaded.diagnostics[0], loaded.specification.files, false),
            NWP_SOURCE_DIR ":1:1: error: cannot read this file: Is a directory\n");
}

}  // namespace
}  // namespace nwp::testing
