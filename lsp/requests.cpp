#include "lsp/requests.h"

#include <fmt/core.h>

#include "frontend/format/format.h"
#include "frontend/literals.h"
#include "lsp/completion.h"
#include "lsp/cursor.h"
#include "lsp/fixes.h"
#include "lsp/hover.h"
#include "lsp/references.h"
#include "lsp/semantic_tokens.h"

namespace nwp::lsp {
namespace {

using namespace frontend;

Json json_of(const Markup& markup) {
  return {{"kind", markup.is_markdown() ? "markdown" : "plaintext"}, {"value", markup.text()}};
}

Json json_of(const Edit& edit) { return {{"range", edit.range}, {"newText", edit.text}}; }

Json json_of(const Location& location, const Workspace& workspace) {
  return {{"uri", workspace.uri_of(location.file)}, {"range", location.range}};
}

// The protocol's CompletionItemKind.
int completion_kind(const Compilation& program, const Completion& item) {
  enum : uint8_t { Function = 3, Field = 5, Variable = 6, Class = 7, Module = 9, Keyword = 14, File = 17, Folder = 19 };
  enum : uint8_t { EnumMember = 20, Constant = 21, TypeParameter = 25 };
  if (item.kind != Completion::Kind::Symbol) {
    constexpr std::array<int, 7> kKinds{0, Keyword, TypeParameter, Module, EnumMember, File, Folder};
    return kKinds[static_cast<size_t>(item.kind)];
  }
  const Symbol& symbol = program.symbols[item.symbol];
  if (symbol.kind == Symbol::Kind::Field || symbol.kind == Symbol::Kind::Duration) return Field;
  if (symbol.kind == Symbol::Kind::Parameter || symbol.kind == Symbol::Kind::Bound) return Variable;
  if (symbol.kind == Symbol::Kind::Function) return Function;
  if (symbol.kind != Symbol::Kind::Let) return Class;
  return symbol.sort == Sort::Formula || symbol.needs_node ? static_cast<int>(Function) : Constant;
}

Json completion_request(const Request& request) {
  const Compilation& program = request.analysis.program;
  const auto [replaced, items] = complete(request.analysis, request.offset());
  const Range range = request.analysis.positions().range(replaced);
  Json result = Json::array();
  for (const Completion& item : items) {
    Json each{{"label", item.label},
              {"kind", completion_kind(program, item)},
              {"textEdit", json_of(Edit{range, item.label})}};
    if (item.symbol != kNoSymbol) {
      each["detail"] = signature_of(program, item.symbol);
      each["documentation"] = json_of(Markup(request.markdown).prose(description_of(program, item.symbol)));
    }
    result.push_back(std::move(each));
  }
  return result;
}

Json signature_request(const Request& request) {
  const Compilation& program = request.analysis.program;
  const std::optional<OpenCall> call = open_call(request.analysis, Cursor(request.analysis, request.offset()));
  if (!call) return nullptr;
  Json parameters = Json::array();
  for (const Parameter& each : program.symbols[call->callee].item->parameters) {
    parameters.push_back({{"label", fmt::format("{}: {}", each.name.text, each.type.text)}});
  }
  const Json signature{
      {"label", signature_of(program, call->callee)},
      {"documentation", json_of(Markup(request.markdown).prose(description_of(program, call->callee)))},
      {"parameters", parameters}};
  return {{"signatures", Json::array({signature})}, {"activeSignature", 0}, {"activeParameter", call->argument}};
}

Json definition_request(const Request& request) {
  const std::optional<Location> found = definition(request.analysis, request.offset());
  return found ? json_of(*found, request.workspace) : nullptr;
}

Json references_request(const Request& request) {
  const Analysis& analysis = request.analysis;
  const std::optional<Occurrence> name = analysis.name_at(request.offset());
  if (!name) return nullptr;
  std::set<Location> found = references(request.workspace, analysis, name->symbol);
  if (!request.params.value("/context/includeDeclaration"_json_pointer, true)) {
    found.erase(analysis.locate(analysis.program.symbols[name->symbol].span));
  }
  Json result = Json::array();
  for (const Location& each : found) result.push_back(json_of(each, request.workspace));
  return result;
}

Json highlight_request(const Request& request) {
  const std::optional<Occurrence> name = request.analysis.name_at(request.offset());
  if (!name) return nullptr;
  Json result = Json::array();
  for (const auto& [span, symbol] : request.analysis.program.occurrences) {
    if (span.file == 0 && symbol == name->symbol) result.push_back({{"range", request.analysis.locate(span).range}});
  }
  return result;
}

Json prepare_rename_request(const Request& request) {
  const std::optional<Occurrence> name = request.analysis.name_at(request.offset());
  if (!name) return nullptr;
  check_renamable(request.analysis, name->symbol);
  return request.analysis.positions().range(name->span);
}

Json rename_request(const Request& request) {
  const std::optional<Occurrence> name = request.analysis.name_at(request.offset());
  if (!name) throw CannotRename("there is no name here");
  Json changes = Json::object();
  for (const auto& [file, edits] :
       rename(request.workspace, request.analysis, name->symbol, request.params.at("newName"))) {
    Json& list = changes[request.workspace.uri_of(file)];
    for (const Edit& edit : edits) list.push_back(json_of(edit));
  }
  return {{"changes", changes}};
}

Json outline_request(const Request& request) {
  // The protocol's SymbolKind.
  enum : uint8_t { Class = 5, Method = 6, Property = 7, Field = 8, Function = 12, Boolean = 17 };
  const Compilation& program = request.analysis.program;
  const Positions& positions = request.analysis.positions();
  Json result = Json::array();
  const auto add = [&](const Item& item, Span title, std::string_view name, int kind, const std::string& detail) {
    result.push_back({{"name", name},
                      {"kind", kind},
                      {"detail", detail},
                      {"range", positions.range(item.span)},
                      {"selectionRange", positions.range(title)}});
  };
  for (const Item& item : request.analysis.module().tree.items) {
    if (item.name.symbol != kNoSymbol) {
      const int kind = item.kind == Item::Kind::Field      ? Field
                       : item.kind == Item::Kind::Let      ? Function
                       : item.kind == Item::Kind::Property ? Property
                                                           : Class;
      add(item, item.name.span, item.name.text, kind, signature_of(program, item.name.symbol));
    } else if (item.kind == Item::Kind::Test && item.string) {
      add(item, item.string->span, program.text(item.string->span), Method, "test");
    } else if (item.kind == Item::Kind::Assume || item.kind == Item::Kind::Assert) {
      add(item, item.span, Lines(program.text(item.span)).text(0), Boolean, "");
    }
  }
  return result;
}

Json tokens_request(const Request& request) { return {{"data", semantic_tokens(request.analysis)}}; }

Json formatting_request(const Request& request) {
  const Analysis& analysis = request.analysis;
  if (!analysis.module().tree.well_formed) return nullptr;
  const std::string text = format(analysis.text(), analysis.module().tree);
  if (text == analysis.text()) return Json::array();
  return Json::array({json_of(Edit{{{}, analysis.positions().at(analysis.text().size())}, text})});
}

Json action_request(const Request& request) {
  const Range asked = request.params.at("range");
  Json result = Json::array();
  for (const ir::Diagnostic& each : request.analysis.program.diagnostics) {
    const Range range = request.analysis.locate(each.span).range;
    if (range.end < asked.start || asked.end < range.start) continue;
    const std::vector<Fix> fixes = fixes_for(request.analysis, each);
    for (const Fix& fix : fixes) {
      Json action{{"title", fix.title}, {"kind", "quickfix"}, {"isPreferred", fixes.size() == 1}};
      action["diagnostics"].push_back(diagnostic(request.analysis, each));
      action["edit"]["changes"][request.uri].push_back(json_of(fix.edit));
      result.push_back(std::move(action));
    }
  }
  return result;
}

}  // namespace

Json capabilities() {
  Json result = Json::parse(R"json({
    "positionEncoding": "utf-16",
    "textDocumentSync": {"openClose": true, "change": 2, "save": true},
    "completionProvider": {"triggerCharacters": [".", "/"]},
    "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
    "hoverProvider": true,
    "definitionProvider": true,
    "referencesProvider": true,
    "documentHighlightProvider": true,
    "renameProvider": {"prepareProvider": true},
    "documentSymbolProvider": true,
    "documentFormattingProvider": true,
    "codeActionProvider": {"codeActionKinds": ["quickfix"]},
    "semanticTokensProvider": {"full": true},
    "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}}
  })json");
  result["semanticTokensProvider"]["legend"] = {{"tokenTypes", kTokenTypes}, {"tokenModifiers", kTokenModifiers}};
  return result;
}

Handler handler_of(const std::string& method) {
  static const std::map<std::string, Handler> kHandlers{{"textDocument/completion", completion_request},
                                                        {"textDocument/signatureHelp", signature_request},
                                                        {"textDocument/definition", definition_request},
                                                        {"textDocument/references", references_request},
                                                        {"textDocument/documentHighlight", highlight_request},
                                                        {"textDocument/prepareRename", prepare_rename_request},
                                                        {"textDocument/rename", rename_request},
                                                        {"textDocument/documentSymbol", outline_request},
                                                        {"textDocument/semanticTokens/full", tokens_request},
                                                        {"textDocument/formatting", formatting_request},
                                                        {"textDocument/codeAction", action_request}};
  const auto found = kHandlers.find(method);
  return found == kHandlers.end() ? nullptr : found->second;
}

Json hover(const Analysis& analysis, const Occurrence& name, const std::vector<Example>& examples, bool markdown) {
  Markup popup(markdown);
  describe(analysis.program, name.symbol, popup);
  for (const auto& [caption, trace] : examples) {
    popup.prose(caption);
    if (!trace.empty()) popup.code(trace);
  }
  return {{"contents", json_of(popup)}, {"range", analysis.positions().range(name.span)}};
}

Json diagnostic(const Analysis& analysis, const ir::Diagnostic& finding) {
  const ir::Diagnostic shown = analysis.in_this_file(finding);
  std::string message = shown.message + "\n" + shown.detail;
  while (message.ends_with('\n')) message.pop_back();
  return {{"range", analysis.positions().range(shown.span)},
          {"severity", static_cast<int>(shown.severity) + 1},
          {"source", "nwp"},
          {"message", message}};
}

}  // namespace nwp::lsp
