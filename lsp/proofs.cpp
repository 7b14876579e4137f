#include "lsp/proofs.h"

#include <fmt/core.h>

#include "frontend/extract.h"
#include "frontend/load.h"
#include "frontend/rule_tests.h"
#include "ir/trace_text.h"
#include "passes/check.h"

namespace nwp::lsp {

frontend::Diagnostics prove(const Analysis& analysis) {
  ir::Budget budget;
  budget.cancel = &analysis.stale;
  frontend::Diagnostics findings;
  for (passes::Finding& each : passes::check(frontend::load(analysis.program).specification, budget)) {
    findings.push_back(std::move(each.diagnostic));
  }
  for (const frontend::RuleTest& test : analysis.program.lowered.tests) {
    std::ranges::move(frontend::run_test(analysis.program, test, budget).failures, std::back_inserter(findings));
  }
  return findings;
}

std::vector<Example> examples_of(const Analysis& analysis, frontend::SymbolId property) {
  const frontend::Symbol& symbol = analysis.program.symbols[property];
  const ir::Specification specification =
      frontend::extract(analysis.program, {{.name = symbol.name, .span = symbol.span, .formula = symbol.formula}}, {})
          .specification;
  ir::Budget budget;
  budget.cancel = &analysis.stale;
  const passes::Examples found = passes::examples_of(specification, specification.properties[0].formula, budget);

  const auto example = [&](const std::optional<ir::Trace>& trace, bool none_exists, std::string_view verb) -> Example {
    const std::string_view noun = specification.assumptions.empty() ? "trace" : "assumed trace";
    if (none_exists) return {fmt::format("No {} {} it.", noun, verb)};
    if (!trace) return {fmt::format("The search found no {} that {} it, but there may be one.", noun, verb)};
    if (trace->empty()) return {fmt::format("The empty trace {} it.", verb)};
    return {fmt::format("A shortest {} that {} it:", noun, verb), ir::tree_text(*trace, specification.fields)};
  };
  return {example(found.satisfying, found.never_holds, "satisfies"),
          example(found.violating, found.never_fails, "violates")};
}

}  // namespace nwp::lsp
