#include "lsp/references.h"

#include <fmt/core.h>

#include "frontend/literals.h"
#include "frontend/parse/parse.h"
#include "lsp/standard_files.h"

namespace nwp::lsp {
namespace {

using namespace frontend;

bool is_local(const Symbol& symbol) {
  return symbol.kind == Symbol::Kind::Parameter || symbol.kind == Symbol::Kind::Bound ||
         symbol.kind == Symbol::Kind::State || symbol.kind == Symbol::Kind::StackSymbol;
}

bool is_built_in_name(const Compilation& program, std::string_view name) {
  return std::ranges::any_of(std::initializer_list<SymbolId>{kNameSymbol, kTimeSymbol, kDurationSymbol},
                             [&](SymbolId each) { return program.symbols[each].name == name; });
}

// The number that a symbol of `home` has in another analysis.
SymbolId counterpart(const Analysis& home, SymbolId symbol, const Analysis& other) {
  if (home.program.symbols[symbol].item == nullptr) return symbol;
  const Location declaration = home.locate(home.program.symbols[symbol].span);
  for (SymbolId id = 0; id < other.program.symbols.size(); ++id) {
    const Symbol& each = other.program.symbols[id];
    if (each.item != nullptr && other.locate(each.span) == declaration) return id;
  }
  return kNoSymbol;
}

// Calls `visit(analysis, symbol there)` for each file that can see a symbol and has one of the words in it. False if
// some of the workspace went unsearched.
template <class Visit>
bool for_each_user(const Workspace& workspace, const Analysis& home, SymbolId symbol,
                   const std::vector<std::string>& words, const Visit& visit) {
  visit(home, symbol);
  if (is_local(home.program.symbols[symbol])) return true;
  const FileReader reader = [&](const std::string& path) { return workspace.read(path); };
  const FoundFiles files = workspace.files(home.program.files[0].path);
  for (const std::string& path : files.paths) {
    const std::string text = decode_source(workspace.read(path).bytes).text;
    const auto is_there = [&](const std::string& word) { return text.find(word) != std::string::npos; };
    if (path == home.program.files[0].path || std::ranges::none_of(words, is_there)) continue;
    const Analysis other(text, path, reader);
    if (const SymbolId there = counterpart(home, symbol, other); there != kNoSymbol) visit(other, there);
  }
  return files.complete;
}

void add_occurrences(const Analysis& analysis, SymbolId symbol, std::set<Location>& found) {
  for (const Occurrence& each : analysis.program.occurrences) {
    if (each.symbol == symbol) found.insert(analysis.locate(each.span));
  }
}

// Uses inside an item that does not parse would be left behind.
void check_all_uses_are_known(const Analysis& analysis, const std::string& name) {
  for (uint32_t file = 0; file < analysis.program.files.size(); ++file) {
    const ir::SourceFile& source = analysis.program.files[file];
    if (analysis.program.modules[file].tree.well_formed || source.text.find(name) == std::string::npos) continue;
    throw CannotRename(fmt::format("{} has a syntax error; mend that first", source.path));
  }
}

std::string with_edits(const std::string& text, const std::vector<Edit>& edits) {
  const Positions positions(text);
  std::string result;
  uint32_t copied = 0;
  for (const Edit& edit : edits) {
    result += text.substr(copied, positions.offset(edit.range.start) - copied) + edit.text;
    copied = positions.offset(edit.range.end);
  }
  return result + text.substr(copied);
}

// What each name in a program stands for, and how much is wrong with it.
struct Bindings {
  std::vector<SymbolId> symbols;
  size_t errors = 0;

  explicit Bindings(const Compilation& program)
      : errors(std::ranges::count(program.diagnostics, ir::Diagnostic::Severity::Error, &ir::Diagnostic::severity)) {
    for (const Occurrence& each : program.occurrences) symbols.push_back(each.symbol);
  }
};

}  // namespace

std::optional<Location> definition(const Analysis& analysis, uint32_t offset) {
  if (const std::optional<Occurrence> name = analysis.name_at(offset)) {
    const Symbol& symbol = analysis.program.symbols[name->symbol];
    return symbol.item != nullptr ? std::optional(analysis.locate(symbol.span)) : std::nullopt;
  }
  const Item* item = analysis.item_at(offset);
  for (const Import& each : analysis.module().imports) {
    if (item == analysis.item_at(each.span.begin)) return analysis.locate({.file = each.file});
  }
  return std::nullopt;
}

std::set<Location> references(const Workspace& workspace, const Analysis& analysis, SymbolId symbol) {
  std::set<Location> found;
  for_each_user(workspace, analysis, symbol, {analysis.program.symbols[symbol].name},
                [&](const Analysis& user, SymbolId there) { add_occurrences(user, there, found); });
  return found;
}

void check_renamable(const Analysis& analysis, SymbolId symbol) {
  const Symbol& renamed = analysis.program.symbols[symbol];
  if (renamed.item == nullptr ||
      (renamed.kind == Symbol::Kind::Field && is_built_in_name(analysis.program, renamed.name))) {
    throw CannotRename(fmt::format("`{}` is built in", renamed.name));
  }
  if (is_standard_file(analysis.identity(renamed.span.file))) {
    throw CannotRename(fmt::format("`{}` belongs to the standard library", renamed.name));
  }
}

FileEdits rename(const Workspace& workspace, const Analysis& analysis, SymbolId symbol, const std::string& name) {
  check_renamable(analysis, symbol);
  const Symbol& renamed = analysis.program.symbols[symbol];
  if (name == renamed.name) return {};
  if (!is_name(name)) throw CannotRename(fmt::format("{} cannot be a name", quote(name)));
  if (!is_local(renamed) && is_built_in_name(analysis.program, name)) {
    throw CannotRename(fmt::format("`{}` is built in", name));
  }

  std::set<Location> uses;
  std::map<std::string, Bindings> before;
  const bool complete =
      for_each_user(workspace, analysis, symbol, {renamed.name, name}, [&](const Analysis& user, SymbolId there) {
        check_all_uses_are_known(user, renamed.name);
        add_occurrences(user, there, uses);
        before.emplace(user.program.files[0].path, user.program);
      });
  if (!complete) throw CannotRename("the workspace is too large to find every use; open a smaller folder");

  FileEdits edits;
  for (const Location& use : uses) edits[use.file].push_back({use.range, name});
  if (renamed.kind == Symbol::Kind::Field && !renamed.item->string) {
    const auto [file, type] = analysis.locate(renamed.item->type.span);
    edits[file].push_back({{type.end, type.end}, " from " + quote(renamed.key)});
    std::ranges::sort(edits[file], {}, &Edit::range);
  }

  const FileReader edited = [&](const std::string& path) {
    FileContent content = workspace.read(path);
    const auto own = edits.find(identity_of(path));
    if (own != edits.end()) content.bytes = with_edits(decode_source(content.bytes).text, own->second);
    return content;
  };
  for (const auto& [path, old] : before) {
    const Bindings now(analyze(edited(path).bytes, path, edited));
    if (now.symbols != old.symbols || now.errors > old.errors) {
      throw CannotRename(fmt::format("`{}` already means something in {}", name, path));
    }
  }
  return edits;
}

}  // namespace nwp::lsp
