#include "lsp/semantic_tokens.h"

#include "frontend/parse/parse.h"

namespace nwp::lsp {
namespace {

using namespace frontend;

std::string_view type_of_symbol(const Symbol& symbol) {
  switch (symbol.kind) {
    case Symbol::Kind::Field:
    case Symbol::Kind::Duration:
      return "property";
    case Symbol::Kind::Let:
      return symbol.sort == Sort::Formula || !symbol.item->parameters.empty() ? "function" : "variable";
    case Symbol::Kind::Property:
    case Symbol::Kind::Automaton:
      return "class";
    case Symbol::Kind::Function:
      return "function";
    case Symbol::Kind::Parameter:
    case Symbol::Kind::Bound:
      return "parameter";
    default:
      return "enumMember";
  }
}

// For a word that names no symbol. Empty if it is nothing known.
std::string_view type_of_word(const Analysis& analysis, const Token& token, std::string_view previous) {
  const std::string_view word = analysis.text(token);
  const Item* item = analysis.item_at(token.begin);
  if (previous == ":") return "type";
  if (item != nullptr && item->kind == Item::Kind::Import) return "namespace";
  if (item != nullptr && item->kind == Item::Kind::Input && word != "with") return "enumMember";
  const bool is_keyword = std::ranges::count(keywords(), word) > 0 || (word == "empty" && previous == "pop");
  return is_keyword ? "keyword" : "";
}

std::string_view type_of_token(const Analysis& analysis, const Token& token, std::string_view previous) {
  switch (token.kind) {
    case Token::Kind::Name:
      return type_of_word(analysis, token, previous);
    case Token::Kind::Reserved:
      return previous == ":" ? "type" : "keyword";
    case Token::Kind::Number:
      return "number";
    case Token::Kind::String:
      return "string";
    case Token::Kind::Comment:
      return "comment";
    default:
      return "";
  }
}

uint32_t modifiers_of(const Compilation& program, const Symbol& symbol, const Token& token) {
  const bool declares = symbol.span == Span{0, token.begin, token.end};
  const bool is_given = symbol.item == nullptr || program.modules[symbol.span.file].standard;
  return (declares ? 1 : 0) | (is_given ? 2 : 0);
}

}  // namespace

std::vector<uint32_t> semantic_tokens(const Analysis& analysis) {
  const Compilation& program = analysis.program;
  std::vector<uint32_t> data;
  Position last;
  std::string_view previous;
  for (const Token& token : analysis.module().tree.tokens) {
    const SymbolId symbol = analysis.symbol_of(token);
    const std::string_view type =
        symbol != kNoSymbol ? type_of_symbol(program.symbols[symbol]) : type_of_token(analysis, token, previous);
    if (token.kind != Token::Kind::Comment) previous = analysis.text(token);
    if (type.empty()) continue;
    const auto [start, end] = analysis.positions().range({0, token.begin, token.end});
    data.insert(data.end(), {start.line - last.line, start.character - (start.line == last.line ? last.character : 0),
                             end.character - start.character,
                             static_cast<uint32_t>(std::ranges::find(kTokenTypes, type) - kTokenTypes.begin()),
                             symbol != kNoSymbol ? modifiers_of(program, program.symbols[symbol], token) : 0});
    last = start;
  }
  return data;
}

}  // namespace nwp::lsp
