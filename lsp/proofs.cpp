#include "lsp/proofs.h"

#include "frontend/rule_tests.h"

namespace nwp::lsp {

frontend::Diagnostics prove(const Analysis& analysis) {
  ir::Budget budget;
  budget.cancel = &analysis.stale;
  frontend::Diagnostics findings;
  for (const frontend::RuleTest& test : analysis.program.lowered.tests) {
    std::ranges::move(frontend::run_test(analysis.program, test, budget).failures, std::back_inserter(findings));
  }
  return findings;
}

std::vector<Example> examples_of(const Analysis&, frontend::SymbolId) { return {}; }

}  // namespace nwp::lsp
