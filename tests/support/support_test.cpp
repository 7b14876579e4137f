#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <sstream>

#include "frontend/load.h"
#include "frontend/render.h"
#include "frontend/source.h"
#include "tests/support/evaluator.h"
#include "tests/support/event_lines.h"
#include "tests/support/random_source.h"
#include "tests/support/random_trace.h"

namespace nwp::testing {
namespace {

namespace fs = std::filesystem;

std::string beside(fs::path path, const char* extension) {
  return frontend::read_file(path.replace_extension(extension)).bytes;
}

void check_recorded_verdicts(const fs::path& source) {
  const frontend::Loaded loaded = frontend::load_file(source);
  ASSERT_TRUE(loaded.ok());
  const ir::Specification& specification = loaded.specification;
  const auto traces = from_event_lines(specification, beside(source, ".jsonl"));
  std::istringstream rows(beside(source, ".expected"));
  size_t checked = 0;
  for (std::string trace, name, verdict, event, offenders; rows >> trace >> name >> verdict >> event >> offenders;
       ++checked) {
    SCOPED_TRACE(fmt::format("{} on trace {}", name, trace));
    Evaluator evaluator(specification, traces.at(trace));
    const ir::FormulaId formula = std::ranges::find(specification.properties, name, &ir::Property::name)->formula;
    EXPECT_TRUE(evaluator.assumptions_hold());
    EXPECT_EQ(evaluator.holds(formula) ? "holds" : "violated", verdict);
    const std::vector<uint64_t> found = evaluator.offenders(formula).value_or(std::vector<uint64_t>{});
    EXPECT_EQ(found.empty() ? "-" : fmt::format("{}", fmt::join(found, ",")), offenders);
  }
  EXPECT_GT(checked, 0);
}

TEST(Evaluator, AgreesWithTheConformanceCases) {
  size_t files = 0;
  for (const auto& entry : fs::directory_iterator(NWP_SOURCE_DIR "/tests/conformance/verdicts")) {
    const fs::path& path = entry.path();
    if (path.extension() != ".nwp") continue;
    SCOPED_TRACE(path);
    check_recorded_verdicts(path);
    ++files;
  }
  EXPECT_GT(files, 20);
}

TEST(Evaluator, NamesNodesByTheirFirstEvent) {
  const ir::Specification specification =
      frontend::load_text("property p = some node[has return]", "p.nwp").specification;
  using enum ir::EventKind;
  Evaluator evaluator(specification, {{Return}, {Call}, {Call}, {Return}, {Event}});
  const ir::FormulaId filter = specification.formulas[specification.properties[0].formula].operands[0];
  EXPECT_EQ(evaluator.truth_at_nodes(filter), (std::map<uint64_t, bool>{{1, true}, {2, false}, {3, true}, {5, false}}));
}

TEST(RandomSource, IsValidAndCoversEveryConstructWithBothVerdicts) {
  std::set<ir::Formula::Op> formula_ops;
  std::set<ir::Term::Op> term_ops;
  std::set<std::pair<ir::Formula::Op, ir::Axis>> selections;
  size_t properties = 0;
  size_t with_both_verdicts = 0;
  for (uint64_t seed = 0; seed < 600; ++seed) {
    Random random(seed);
    const std::string source =
        random_source(random, {.depth = 3, .neighbours = seed % 2 == 0, .assumptions = seed % 3 == 0});
    const auto [specification, diagnostics] = frontend::load_text(source, "random.nwp");
    ASSERT_TRUE(diagnostics.empty()) << frontend::render(diagnostics[0], specification.files, false);
    for (size_t id = 0; id < specification.terms.size(); ++id) term_ops.insert(specification.terms[ir::TermId(id)].op);
    for (size_t id = 0; id < specification.formulas.size(); ++id) {
      const ir::Formula& formula = specification.formulas[ir::FormulaId(id)];
      formula_ops.insert(formula.op);
      if (formula.is_selection()) selections.emplace(formula.op, formula.axis);
    }
    for (const ir::Property& property : specification.properties) {
      std::set<bool> verdicts;
      for (int run = 0; run < 20; ++run)
        verdicts.insert(Evaluator(specification, random_trace(specification, random)).holds(property.formula));
      ++properties;
      with_both_verdicts += verdicts.size() - 1;
    }
  }
  EXPECT_EQ(formula_ops.size(), static_cast<size_t>(ir::Formula::Op::Recursive) + 1);
  EXPECT_EQ(term_ops.size(), static_cast<size_t>(ir::Term::Op::BitNot) + 1);
  EXPECT_EQ(selections.size(), 3 * (static_cast<size_t>(ir::Axis::EarlierNode) + 1));
  EXPECT_GT(with_both_verdicts, properties * 2 / 3);
}

TEST(EventLines, ReadBackAsTheSameTrace) {
  const ir::Specification specification{.fields = {{"name", "name", ir::Type::String},
                                                   {"time", "time", ir::Type::Int},
                                                   {"m", "a.b", ir::Type::Bits},
                                                   {"f", "f", ir::Type::Float},
                                                   {"kind", "kind", ir::Type::String}}};
  Random random(1);
  for (int run = 0; run < 50; ++run) {
    const ir::Trace trace = random_trace(specification, random);
    const ir::Trace read = from_event_lines(specification, to_event_lines(specification, trace, "t")).at("t");
    EXPECT_TRUE(std::ranges::equal(
        trace, read, [](const ir::Event& a, const ir::Event& b) { return a.kind == b.kind && a.fields == b.fields; }));
  }
}

}  // namespace
}  // namespace nwp::testing
