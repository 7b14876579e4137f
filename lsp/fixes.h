#pragma once

#include <string>
#include <vector>

#include "lsp/analysis.h"

namespace nwp::lsp {

struct Fix {
  std::string title;
  Edit edit;
};

// The ways to mend one of the analysis's diagnostics, the likeliest first.
std::vector<Fix> fixes_for(const Analysis& analysis, const ir::Diagnostic& diagnostic);

}  // namespace nwp::lsp
