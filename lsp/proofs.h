#pragma once

#include <string>
#include <vector>

#include "lsp/analysis.h"

// The slow questions about a file without errors. Each throws ir::Cancelled soon after the analysis goes stale.
namespace nwp::lsp {

// What `nwp check` and `nwp test` would report.
frontend::Diagnostics prove(const Analysis& analysis);

struct Example {
  std::string caption;
  std::string trace;  // empty if the caption says all
};

// A shortest trace that satisfies a property, and one that violates it.
std::vector<Example> examples_of(const Analysis& analysis, frontend::SymbolId property);

}  // namespace nwp::lsp
