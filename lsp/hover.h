#pragma once

#include <string>

#include "frontend/compilation.h"
#include "lsp/markup.h"

// A symbol in words, for hovering, completion and the outline.
namespace nwp::lsp {

// As in `let inside(caller: formula): formula`.
std::string signature_of(const frontend::Compilation& program, frontend::SymbolId symbol);

// The comment above its item, or what it is if it is built in.
std::string description_of(const frontend::Compilation& program, frontend::SymbolId symbol);

// Both, and where the symbol can be used and comes from.
void describe(const frontend::Compilation& program, frontend::SymbolId symbol, Markup& popup);

}  // namespace nwp::lsp
