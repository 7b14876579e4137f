#include "frontend/format/format.h"

#include <gtest/gtest.h>

#include "frontend/parse/parse.h"
#include "tests/frontend/sources.h"
#include "tests/support/random_source.h"
#include "tests/support/random_values.h"

namespace nwp::testing {
namespace {

frontend::FileSyntax tree_of(const std::string& source) {
  frontend::Diagnostics diagnostics;
  frontend::FileSyntax tree = frontend::parse(source, 0, diagnostics);
  EXPECT_TRUE(tree.well_formed) << source;
  return tree;
}

std::string formatted(const std::string& source) { return frontend::format(source, tree_of(source)); }

std::vector<std::string> tokens_of(const std::string& source) {
  std::vector<std::string> texts;
  for (const frontend::Token& token : tree_of(source).tokens)
    texts.push_back(source.substr(token.begin, token.end - token.begin));
  return texts;
}

std::vector<std::string> descriptions_of(const std::string& source) {
  std::vector<std::string> descriptions;
  for (const frontend::Item& item : tree_of(source).items) descriptions.push_back(item.description);
  return descriptions;
}

void expect_harmless(const std::string& source) {
  const std::string once = formatted(source);
  ASSERT_EQ(tokens_of(once), tokens_of(source));
  ASSERT_EQ(descriptions_of(once), descriptions_of(source));
  ASSERT_EQ(formatted(once), once);
  ASSERT_EQ(once.find(" \n"), std::string::npos) << once;
}

TEST(Format, SpacesTokensOneWay) {
  EXPECT_EQ(formatted("\n\nimport std . calls field x:int from\"k\" input events with kind=\"a\",trace=\"b\"\n\n\n"
                      "let f ( a :int,p:formula )=a*- 2>return . x or at most(a+1)children [ p ]\n"
                      "assert   satisfiable roots match( _ {1 , 2} ,[x in[ 1,2 ]] + |f (1,\"a\") ? ,( ) )"),
            "import std.calls\nfield x: int from \"k\"\ninput events with kind = \"a\", trace = \"b\"\n\n"
            "let f(a: int, p: formula) = a * -2 > return.x or at most (a + 1) children[p]\n"
            "assert satisfiable roots match (_{1,2}, [x in [1, 2]]+ | f(1, \"a\")?, ())\n");
  EXPECT_EQ(formatted(" \n"), "");
}

TEST(Format, BreaksLongFormulasFromTheOutsideIn) {
  const std::string name = "\"" + repeat("n", 40) + "\"";
  EXPECT_EQ(formatted("property p = every node[\"a\"] { some child[" + name + "] or no child[" + name +
                      "] and no parent[" + name + "] }"),
            "property p =\n  every node[\"a\"] {\n    some child[" + name + "]\n    or no child[" + name +
                "]\n      and no parent[" + name + "]\n  }\n");
}

TEST(Format, GivesEachLineOfAnAutomatonOrTestItsOwn) {
  EXPECT_EQ(formatted("automaton a{initial p,q p->q on call [ \"a\" ] push s\n\n\nfinal q}"
                      "test\"t\"{call\"a\"(time=1){call{}event}call{event\"e\"}return expect a holds at end}"),
            "automaton a {\n  initial p, q\n  p -> q on call[\"a\"] push s\n\n  final q\n}\n"
            "test \"t\" {\n  call \"a\" (time = 1) {\n    call {}\n    event\n  }\n  call { event \"e\" }\n  return\n"
            "  expect a holds at end\n}\n");
}

TEST(Format, KeepsCommentsInPlace) {
  const std::string source =
      "# Head.\n\n# About p.\nproperty p = some node  # Beside.\nproperty q =\n  every node {\n    # Before.\n"
      "    \"a\"  # Why.\n    or \"b\"\n    # After.\n  }\n# Tail.\n";
  EXPECT_EQ(formatted(source), source);
}

TEST(Format, ChangesNoTokenAndIsIdempotentWithCommentsAnywhere) {
  std::vector<std::string> sources;
  for (const auto& path : rule_files({"stdlib", "examples", "tests/conformance/verdicts"}))
    sources.push_back(frontend::read_file(path).bytes);
  Random random(1);
  for (int count = 0; count < 150; ++count) sources.push_back(random_source(random, {.depth = 3, .neighbours = true}));
  for (int count = 0; count < 30; ++count) sources.push_back(random_value_source(random, 3, 3));
  EXPECT_GT(sources.size(), 220);
  for (const std::string& source : sources) {
    expect_harmless(source);
    std::string scattered;
    for (const std::string& token : tokens_of(source)) {
      scattered += token;
      scattered += token.starts_with('#') ? "\n"
                   : random.chance(90)    ? " "
                                          : random.pick({"\n", "\n\n\n", " # a\n", "\n# b\n", "\n\n# c\n\n# d\n"});
    }
    expect_harmless(scattered);
  }
}

TEST(Format, HasBeenAppliedToOurOwnFiles) {
  for (const auto& path : rule_files({"stdlib", "examples", "tests/editors", "tests/install"})) {
    const std::string source = frontend::read_file(path).bytes;
    EXPECT_EQ(formatted(source), source) << "run `nwp fmt` on " << path;
  }
}

}  // namespace
}  // namespace nwp::testing
