#pragma once

#include "frontend/compilation.h"

namespace nwp::frontend {

// Needs the parsed modules. Gives the program its symbols, scopes and occurrences, and each name in the trees its
// symbol. A name that stays without one has been reported.
void resolve_names(Compilation& program);

// The error for a use of a name that has several meanings in its scope.
ir::Diagnostic ambiguous_name(const Compilation& program, Span use, const std::vector<SymbolId>& meanings);

}  // namespace nwp::frontend
