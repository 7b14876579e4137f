#include "lsp/hover.h"

#include <fmt/core.h>

#include <filesystem>

#include "frontend/functions.h"
#include "frontend/literals.h"

namespace nwp::lsp {

using namespace frontend;

std::string signature_of(const Compilation& program, SymbolId symbol) {
  const Symbol& it = program.symbols[symbol];
  const std::string type = it.sort == Sort::Unknown ? "" : fmt::format(": {}", name_of(it.sort));
  switch (it.kind) {
    case Symbol::Kind::Field:
      return fmt::format("field {}{}{}", it.name, type,
                         it.key.empty() || it.key == it.name ? "" : " from " + quote(it.key));
    case Symbol::Kind::Let: {
      std::string parameters;
      for (const Parameter& each : it.item->parameters) {
        parameters += fmt::format("{}{}: {}", parameters.empty() ? "(" : ", ", each.name.text, each.type.text);
      }
      return fmt::format("let {}{}{}{}", it.name, parameters, parameters.empty() ? "" : ")", type);
    }
    case Symbol::Kind::Property:
      return "property " + it.name;
    case Symbol::Kind::Automaton:
      return "automaton " + it.name;
    case Symbol::Kind::Function:
      return it.name + std::string(kFunctions[it.index].parameters);
    default:
      return it.name + type;
  }
}

std::string description_of(const Compilation& program, SymbolId symbol) {
  if (symbol == kNameSymbol) return "What the node is called. A string alone, as in `\"open\"`, tests it.";
  if (symbol == kTimeSymbol) return "When the event happened, in nanoseconds.";
  if (symbol == kDurationSymbol) return "`return.time - time`, in nanoseconds.";
  const Symbol& it = program.symbols[symbol];
  if (it.kind == Symbol::Kind::Parameter) return fmt::format("A parameter of `{}`.", it.item->name.text);
  if (it.kind == Symbol::Kind::Function) return std::string(kFunctions[it.index].description);
  if (it.kind == Symbol::Kind::Bound) {
    return it.sort == Sort::Node ? "The node that its quantifier is at."
                                 : "Each value that the field has in the trace.";
  }
  if (it.kind == Symbol::Kind::State) return fmt::format("A state of `{}`.", it.item->name.text);
  if (it.kind == Symbol::Kind::StackSymbol) return fmt::format("A stack symbol of `{}`.", it.item->name.text);
  return it.item->description;
}

void describe(const Compilation& program, SymbolId symbol, Markup& popup) {
  const Symbol& it = program.symbols[symbol];
  popup.code(signature_of(program, symbol)).prose(description_of(program, symbol));
  std::string notes = it.needs_node && it.kind == Symbol::Kind::Let ? "About a node. " : "";
  if (it.item == nullptr) notes += "Built in. ";
  if (it.span.file != 0) {
    notes += fmt::format("From `{}`. ", std::filesystem::path(program.files[it.span.file].path).filename().string());
  }
  if (!notes.empty()) popup.prose(notes.substr(0, notes.size() - 1));
}

}  // namespace nwp::lsp
