#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>

#include "frontend/load.h"
#include "frontend/standard_library.h"
#include "tests/frontend/sources.h"
#include "tests/support/evaluator.h"
#include "tests/support/random_trace.h"

namespace nwp::testing {
namespace {

// The comment at the top of a module.
std::string introduction(std::string_view module) {
  std::string text;
  const frontend::Lines lines(module);
  for (uint32_t line = 0; lines.text(line).starts_with("# "); ++line)
    text += fmt::format("{}\n", lines.text(line).substr(2));
  return text;
}

std::string table_row(const frontend::Compilation& program, const frontend::Item& item) {
  EXPECT_NE(item.description, "") << item.name.text << " needs a comment";
  const frontend::Symbol& symbol = program.symbols[item.name.symbol];
  if (item.kind == frontend::Item::Kind::Field) {
    std::string key = symbol.key == symbol.name ? "" : fmt::format(" from `{}`", symbol.key);
    if (const size_t bar = key.find(" | "); bar != std::string::npos) key.replace(bar, 3, "` or `");
    return fmt::format("| `{}` | {} field{} | {} |\n", symbol.name, item.type.text, key, item.description);
  }
  std::string heading = symbol.name;
  if (!item.parameters.empty())
    heading = fmt::format("{})", program.text({0, item.name.span.begin, item.parameters.back().type.span.end}));
  return fmt::format("| `{}` | about {} | {} |\n", heading, symbol.needs_node ? "a node" : "the trace",
                     item.description);
}

std::string reference_page() {
  std::string page =
      "# The standard library\n\n"
      "`import std.NAME` brings in a module's names. The modules are written in `.nwp` and carried inside `nwp`. A "
      "formula\n"
      "about the trace can be a `property` as it is; one about a node goes inside a selection.\n\n"
      "```nwp\nimport std.calls\nimport std.temporal\n\nproperty closed = response(\"open\", \"close\")\n"
      "property shallow = depth_at_most(100)\nproperty checked = every node[\"use\"] { sibling_previous(\"check\") "
      "}\n```\n\n"
      "This page is made from the comments in `stdlib/`: `NWP_UPDATE_DOCS=1 build/tests/frontend_test` rewrites it.\n";
  for (const auto& [name, text] : frontend::standard_modules()) {
    const frontend::Compilation program = analyze(std::string(text));
    EXPECT_EQ(shown(program), "");
    page += fmt::format("\n## `std.{}`\n\n{}\n| name | is | meaning |\n|---|---|---|\n", name, introduction(text));
    for (const frontend::Item& item : program.modules[0].tree.items) {
      if (item.name.symbol != frontend::kNoSymbol) page += table_row(program, item);
    }
  }
  return page;
}

TEST(StandardLibrary, ItsPageIsCurrent) {
  const std::string path = NWP_SOURCE_DIR "/docs/stdlib.md";
  if (std::getenv("NWP_UPDATE_DOCS") != nullptr) std::ofstream(path) << reference_page();
  EXPECT_EQ(frontend::read_file(path).bytes, reference_page());
}

using Truths = std::vector<bool>;

// The textbook recurrences over the nodes in the order of their start.
Truths since(const Truths& p, const Truths& q) {
  Truths result(p.size());
  for (size_t at = 0; at < p.size(); ++at) result[at] = q[at] || (p[at] && at > 0 && result[at - 1]);
  return result;
}

Truths reversed(const Truths& truths) { return {truths.rbegin(), truths.rend()}; }

Truths shifted(Truths truths) {
  truths.insert(truths.begin(), false);
  truths.pop_back();
  return truths;
}

TEST(StandardLibrary, TraceOrderIsTheOrderOfStarts) {
  std::string source = "import std.temporal\nlet p = not \"z\" and not \"c\"\nlet q = \"c\"\n";
  for (const char* formula : {"p", "q", "trace_since(p, q)", "trace_until(p, q)", "trace_previous(q)", "trace_next(q)",
                              "trace_once(q)", "trace_eventually(q)"}) {
    source += fmt::format("assert some node[{}]\n", formula);
  }
  const ir::Specification specification = frontend::load(analyze(source)).specification;
  ASSERT_EQ(specification.claims.size(), 8);
  Random random(1);
  for (int run = 0; run < 500; ++run) {
    Evaluator evaluator(specification, random_trace(specification, random, {.most_events = 16}));
    std::vector<Truths> found;
    for (const ir::Claim& claim : specification.claims) {
      found.emplace_back();
      for (const auto& [node, truth] : evaluator.truth_at_nodes(specification.formulas[claim.formula].operands[0]))
        found.back().push_back(truth);
    }
    const Truths& p = found[0];
    const Truths& q = found[1];
    const Truths always(p.size(), true);
    ASSERT_EQ(found,
              (std::vector{p, q, since(p, q), reversed(since(reversed(p), reversed(q))), shifted(q),
                           reversed(shifted(reversed(q))), since(always, q), reversed(since(always, reversed(q)))}));
  }
}

// `nwp test` checks these against the automata; this is a second opinion on the verdicts that they state.
TEST(StandardLibrary, ItsTestsAndTheExamplesAgreeWithTheEvaluator) {
  for (const auto& path : rule_files({"stdlib", "examples"})) {
    const frontend::Compilation program = frontend::analyze_file(path);
    ASSERT_EQ(shown(program), "");
    for (const frontend::RuleTest& test : program.lowered.tests) {
      Evaluator evaluator(program.lowered.specification, test.trace);
      EXPECT_TRUE(evaluator.assumptions_hold()) << test.title;
      for (const auto& expected : test.expectations)
        EXPECT_EQ(evaluator.holds(expected.formula), expected.holds) << program.text(expected.span);
    }
  }
}

}  // namespace
}  // namespace nwp::testing
