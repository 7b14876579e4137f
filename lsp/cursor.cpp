#include "lsp/cursor.h"

#include <set>

namespace nwp::lsp {
namespace {

using namespace frontend;

bool starts_item(const Analysis& analysis, const Token& token, const Token* next) {
  static const std::set<std::string_view> kOpeners{"field",  "let",    "property", "automaton",
                                                   "assume", "assert", "import",   "input"};
  const std::string_view word = analysis.text(token);
  return kOpeners.contains(word) || (word == "test" && next != nullptr && analysis.text(*next).ends_with('"'));
}

// Whether typing at the end of this token would add to it.
bool is_open_ended(const Token& token) {
  return token.kind != Token::Kind::String && token.kind != Token::Kind::Punctuation;
}

}  // namespace

Cursor::Cursor(const Analysis& analysis, uint32_t offset) : typed{0, offset, offset} {
  const std::vector<Token>& all = analysis.module().tree.tokens;
  size_t last = std::ranges::lower_bound(all, offset, {}, &Token::begin) - all.begin();
  if (last > 0 && (offset < all[last - 1].end || (offset == all[last - 1].end && is_open_ended(all[last - 1])))) {
    const Token& token = all[--last];
    typed.begin = token.begin;
    if (token.kind != Token::Kind::Name && token.kind != Token::Kind::Reserved) literal = token;
  }
  const size_t before = analysis.text().substr(0, typed.begin).find_last_not_of(" \t");
  starts_line = before == std::string_view::npos || analysis.text()[before] == '\n';

  size_t first = last;
  while (first > 0) {
    --first;
    if (starts_item(analysis, all[first], first + 1 < all.size() ? &all[first + 1] : nullptr)) break;
  }
  for (size_t at = first; at < last; ++at) {
    if (all[at].kind == Token::Kind::Comment) continue;
    const std::string_view word = analysis.text(all[at]);
    if (word == "(" || word == "[" || word == "{") open.push_back({.word = words.size()});
    if (word == "," && !open.empty()) ++open.back().commas;
    if ((word == ")" || word == "]" || word == "}") && !open.empty()) open.pop_back();
    tokens.push_back(all[at]);
    words.push_back(word);
  }
}

std::optional<OpenCall> open_call(const Analysis& analysis, const Cursor& cursor) {
  for (auto bracket = cursor.open.rbegin(); bracket != cursor.open.rend(); ++bracket) {
    const bool declares = cursor.item() == "let" && bracket->word == 2;
    if (cursor.words[bracket->word] != "(" || bracket->word == 0 || declares) continue;
    const SymbolId callee = analysis.symbol_of(cursor.tokens[bracket->word - 1]);
    if (callee == kNoSymbol) continue;
    const Symbol& symbol = analysis.program.symbols[callee];
    if (symbol.kind == Symbol::Kind::Let && !symbol.item->parameters.empty()) return OpenCall{callee, bracket->commas};
  }
  return std::nullopt;
}

}  // namespace nwp::lsp
