#pragma once

#include <NwpParser.h>

#include "frontend/diagnostics.h"
#include "frontend/parse/syntax_error.h"
#include "frontend/syntax.h"

namespace nwp::frontend {

// Thrown while an item is read, by what cannot go on with it.
struct Refusal {
  ir::Diagnostic diagnostic;
};

Refusal too_deep(Span span);

// From ANTLR's tree of one item to ours. A bad string adds a diagnostic; what has no tree throws a Refusal.
Item build_item(nwp_grammar::NwpParser::ItemContext* context, const CodeTokens& code, Diagnostics& diagnostics);

}  // namespace nwp::frontend
