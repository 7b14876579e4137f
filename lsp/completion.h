#pragma once

#include <string>
#include <vector>

#include "lsp/analysis.h"

namespace nwp::lsp {

struct Completion {
  enum class Kind : uint8_t { Symbol, Keyword, Type, Module, Choice, File, Folder };
  Kind kind = Kind::Keyword;
  std::string label;
  frontend::SymbolId symbol = frontend::kNoSymbol;
};

struct Completions {
  ir::Span replaced;
  std::vector<Completion> items;
};

// What can stand at an offset. The client narrows it down by the letters typed.
Completions complete(const Analysis& analysis, uint32_t offset);

}  // namespace nwp::lsp
