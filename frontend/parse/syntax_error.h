#pragma once

#include <string_view>
#include <vector>

#include "frontend/diagnostics.h"
#include "frontend/syntax.h"

namespace nwp::frontend {

// The tokens of one file without its comments. The index one past the last is the end of the file.
struct CodeTokens {
  std::string_view source;
  uint32_t file = 0;
  std::vector<Token> tokens;

  size_t size() const { return tokens.size(); }
  std::string_view text(size_t index) const;  // empty past the end
  Span span(size_t index) const;
  bool is(size_t index, Token::Kind kind) const { return index < size() && tokens[index].kind == kind; }
  bool starts_line(size_t index) const;
  bool starts_item(size_t index) const;
};

// Where the parser stopped, and what it could have gone on with.
inline constexpr const char* kSelectionAdvice =
    "A selection needs `some`, `no`, `every` or a count before it, or `match` after it. `count(...)` gives its size.";

struct SyntaxFailure {
  size_t token = 0;
  std::vector<std::string_view> literals;
  bool name = false;
  bool number = false;
  bool string = false;
  bool item = false;  // the item before is complete, and no new one starts here
};

// Puts a failure in the item that starts at the token `first` into words.
ir::Diagnostic explain(const SyntaxFailure& failure, size_t first, const CodeTokens& code);

}  // namespace nwp::frontend
