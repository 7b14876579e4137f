#pragma once

#include <string_view>
#include <vector>

#include "lsp/analysis.h"

namespace nwp::lsp {

// What has been typed of an item up to some place. It goes by tokens alone, since the item there seldom parses.
struct Cursor {
  Cursor(const Analysis& analysis, uint32_t offset);

  // A bracket that is still open.
  struct Bracket {
    size_t word = 0;
    uint32_t commas = 0;
  };

  std::vector<frontend::Token> tokens;     // from the start of the item, without comments and the word being typed
  std::vector<std::string_view> words;     // their text
  std::vector<Bracket> open;               // outermost first
  ir::Span typed;                          // the part of a word, or of a string, in front of the cursor
  bool starts_line = false;                // nothing else is in front of it on its line
  std::optional<frontend::Token> literal;  // the string, number or comment that the cursor is in

  // The word so many from the last; empty if there is none.
  std::string_view back(size_t steps = 0) const { return steps < words.size() ? words[words.size() - 1 - steps] : ""; }
  std::string_view item() const { return words.empty() ? "" : words[0]; }
};

struct OpenCall {
  frontend::SymbolId callee = frontend::kNoSymbol;
  uint32_t argument = 0;
};

// The innermost use of a `let` whose arguments are being written.
std::optional<OpenCall> open_call(const Analysis& analysis, const Cursor& cursor);

}  // namespace nwp::lsp
