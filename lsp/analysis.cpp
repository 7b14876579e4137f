#include "lsp/analysis.h"

#include <fmt/core.h>

#include <utility>

#include "frontend/files.h"
#include "frontend/render.h"
#include "lsp/standard_files.h"

namespace nwp::lsp {

using namespace frontend;

namespace {

void mark_imported(const Compilation& program, uint32_t file, std::vector<bool>& seen) {
  if (seen[file]) return;
  seen[file] = true;
  for (const Import& each : program.modules[file].imports) mark_imported(program, each.file, seen);
}

}  // namespace

Analysis::Analysis(std::string_view text, std::string path, const FileReader& reader)
    : program(analyze(text, std::move(path), reader)) {
  for (uint32_t file = 0; file < program.files.size(); ++file) {
    const ir::SourceFile& source = program.files[file];
    identities_.push_back(program.modules[file].standard ? standard_file(source.path) : identity_of(source.path));
    positions_.emplace_back(source.text);
  }
  std::ranges::copy_if(program.occurrences, std::back_inserter(names_),
                       [](const Occurrence& each) { return each.span.file == 0; });
  std::ranges::sort(names_, {}, &Occurrence::span);
}

const Item* Analysis::item_at(uint32_t offset) const {
  const std::vector<Item>& items = module().tree.items;
  const auto after = std::ranges::upper_bound(items, offset, {}, [](const Item& item) { return item.span.begin; });
  return after != items.begin() && offset <= std::prev(after)->span.end ? &*std::prev(after) : nullptr;
}

SymbolId Analysis::symbol_of(const Token& token) const {
  if (token.kind != Token::Kind::Name) return kNoSymbol;
  const Span span{0, token.begin, token.end};
  const auto resolved = std::ranges::lower_bound(names_, span, {}, &Occurrence::span);
  if (resolved != names_.end() && resolved->span == span) return resolved->symbol;
  if (const Item* item = item_at(token.begin)) {
    if (!item->broken || item->kind == Item::Kind::Import) return kNoSymbol;
    for (const Parameter& parameter : item->parameters) {
      if (parameter.name.text == text(token)) return parameter.name.symbol;
    }
  }
  const auto found = module().scope.find(text(token));
  return found == module().scope.end() ? kNoSymbol : found->second.front();
}

std::optional<Occurrence> Analysis::name_at(uint32_t offset) const {
  const std::vector<Token>& tokens = module().tree.tokens;
  for (auto token = std::ranges::lower_bound(tokens, offset, {}, &Token::end);
       token != tokens.end() && token->begin <= offset; ++token) {
    const SymbolId symbol = symbol_of(*token);
    if (symbol != kNoSymbol) return Occurrence{{0, token->begin, token->end}, symbol};
  }
  return std::nullopt;
}

ir::Diagnostic Analysis::in_this_file(ir::Diagnostic diagnostic) const {
  if (diagnostic.span.file == 0) return diagnostic;
  diagnostic.message = fmt::format("{}: {}", place_of(diagnostic.span, program.files), diagnostic.message);
  diagnostic.replacement.reset();
  const uint32_t file = std::exchange(diagnostic.span, {}).file;
  std::vector<bool> seen(program.files.size());
  for (const Import& each : module().imports) {
    mark_imported(program, each.file, seen);
    if (!seen[file]) continue;
    diagnostic.span = each.span;
    break;
  }
  return diagnostic;
}

}  // namespace nwp::lsp
