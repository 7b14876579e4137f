#include "frontend/names.h"

#include <fmt/core.h>

#include <set>
#include <unordered_map>

#include "frontend/functions.h"
#include "frontend/limits.h"
#include "frontend/render.h"
#include "frontend/standard_library.h"
#include "frontend/suggest.h"

namespace nwp::frontend {
namespace {

using Table = std::unordered_map<std::string, SymbolId>;

std::optional<Symbol::Kind> declared_kind(const Item& item) {
  switch (item.kind) {
    case Item::Kind::Field:
      return Symbol::Kind::Field;
    case Item::Kind::Let:
      return Symbol::Kind::Let;
    case Item::Kind::Property:
      return Symbol::Kind::Property;
    case Item::Kind::Automaton:
      return Symbol::Kind::Automaton;
    default:
      return std::nullopt;
  }
}

class Resolver {
 public:
  explicit Resolver(Compilation& program)
      : program_(program), symbols_(program.symbols), own_(program.modules.size()) {}

  void resolve() {
    symbols_ = {{.name = "name", .sort = Sort::String, .key = "name"},
                {.name = "time", .sort = Sort::Int, .key = "time"},
                {.kind = Symbol::Kind::Duration, .name = "duration", .sort = Sort::Int}};
    for (uint32_t index = 0; index < kFunctions.size(); ++index) {
      symbols_.push_back({.kind = Symbol::Kind::Function,
                          .name = std::string(kFunctions[index].name),
                          .sort = kFunctions[index].arity == 0 ? Sort::Formula : Sort::Unknown,
                          .index = index});
    }
    built_ins_ = symbols_.size();
    for (uint32_t file = 0; file < own_.size(); ++file) {
      for (Item& item : program_.modules[file].tree.items) declare_item(item, own_[file]);
    }
    for (uint32_t file = 0; file < own_.size(); ++file) build_scope(file);
    // A module that leaves the built-in fields alone reads them where the main file does.
    symbols_[kNameSymbol].key = symbols_[program_.modules[0].name_field].key;
    symbols_[kTimeSymbol].key = symbols_[program_.modules[0].time_field].key;
    for (Module& module : program_.modules) {
      for (Item& item : module.tree.items) resolve_item(item, module);
    }
  }

 private:
  void report(ir::Diagnostic diagnostic) { program_.diagnostics.push_back(std::move(diagnostic)); }

  void bind(Name& name, SymbolId symbol) {
    name.symbol = symbol;
    program_.occurrences.push_back({name.span, symbol});
  }

  Symbol& add_symbol(Name& name, Symbol::Kind kind, const Item& item) {
    bind(name, symbols_.size());
    return symbols_.emplace_back(Symbol{.kind = kind, .name = name.text, .span = name.span, .item = &item});
  }

  Symbol& declare(Name& name, Symbol::Kind kind, const Item& item, Table& table) {
    if (const auto [first, added] = table.emplace(name.text, symbols_.size()); !added && !flooded()) {
      report(error_at(name.span, fmt::format("`{}` is defined twice", name.text),
                      fmt::format("The first is at {}.", place_of(symbols_[first->second].span, program_.files))));
    }
    return add_symbol(name, kind, item);
  }

  // Past this point diagnostics are dropped, so the costly ones need not be made.
  bool flooded() const {
    return program_.diagnostics.size() > limits::kDiagnostics && has_errors(program_.diagnostics);
  }

  void declare_item(Item& item, Table& table) {
    const std::optional<Symbol::Kind> kind = declared_kind(item);
    if (!kind || item.name.text.empty()) return;
    Symbol& symbol = declare(item.name, *kind, item, table);
    if (kind != Symbol::Kind::Field || item.broken) return;
    symbol.key = item.string ? item.string->text : symbol.name;
    symbol.sort = sort_named(item.type, false);
    for (const SymbolId built_in : {kNameSymbol, kTimeSymbol}) {
      const Sort sort = symbols_[built_in].sort;
      if (symbol.name != symbols_[built_in].name || symbol.sort == sort || symbol.sort == Sort::Unknown) continue;
      report(error_at(item.type.span,
                      fmt::format("the built-in field `{}` has the type {}", symbol.name, name_of(sort)),
                      fmt::format("To read its key as {}, give the field another name and add: from \"{}\"",
                                  item.type.text, symbol.key)));
      symbol.sort = Sort::Unknown;
    }
  }

  Sort sort_named(const Name& type, bool of_parameter) {
    std::vector<std::string_view> names;
    for (const Sort sort : {Sort::Int, Sort::Bits, Sort::Float, Sort::String, Sort::Bool, Sort::Formula, Sort::Field}) {
      if (sort >= Sort::Formula && !of_parameter) continue;
      if (name_of(sort) == type.text) return sort;
      names.push_back(name_of(sort));
    }
    report(with_suggestion(
        error_at(type.span, fmt::format("`{}` is not a type of a {}", type.text, of_parameter ? "parameter" : "field"),
                 fmt::format("It can be {}.", list_of_words(names))),
        type.text, names));
    return Sort::Unknown;
  }

  // Own names hide imported ones, which hide those that the imports import, and so on down to the built-in ones.
  // What the standard library has gained since its first release comes after all imports, so that it clashes with none.
  void build_scope(uint32_t file) {
    Module& module = program_.modules[file];
    std::set<uint32_t> seen{file};
    decltype(module.scope) newcomers;
    for (std::vector<uint32_t> level{file}; !level.empty();) {
      decltype(module.scope) names;
      decltype(module.scope) new_names;
      std::vector<uint32_t> next;
      for (const uint32_t each : level) {
        for (const auto& [name, symbol] : own_[each]) {
          const bool is_new =
              each != file && program_.modules[each].standard && !was_first_released(program_.files[each].path, name);
          add_meaning((is_new ? new_names : names)[name], symbol);
        }
        for (const Import& imported : program_.modules[each].imports) {
          if (seen.insert(imported.file).second) next.push_back(imported.file);
        }
      }
      module.scope.merge(names);
      newcomers.merge(new_names);
      level = std::move(next);
    }
    module.scope.merge(newcomers);
    for (SymbolId built_in = 0; built_in < built_ins_; ++built_in) {
      module.scope.try_emplace(symbols_[built_in].name, std::vector{built_in});
    }
    module.name_field = built_in_field(module, kNameSymbol);
    module.time_field = built_in_field(module, kTimeSymbol);
  }

  void add_meaning(std::vector<SymbolId>& meanings, SymbolId symbol) const {
    const auto same_field = [&](SymbolId other) {
      const Symbol& a = symbols_[symbol];
      const Symbol& b = symbols_[other];
      return a.kind == Symbol::Kind::Field && b.kind == a.kind && b.key == a.key && b.sort == a.sort;
    };
    if (std::ranges::none_of(meanings, same_field)) meanings.push_back(symbol);
  }

  // With two meanings this is only a stand-in: lowering reports the uses that depend on it.
  SymbolId built_in_field(const Module& module, SymbolId built_in) const {
    const SymbolId meaning = module.scope.at(symbols_[built_in].name).front();
    const bool declared_again =
        symbols_[meaning].kind == Symbol::Kind::Field && symbols_[meaning].sort == symbols_[built_in].sort;
    return declared_again ? meaning : built_in;
  }

  void resolve_item(Item& item, const Module& module) {
    Table parameters;
    for (Parameter& parameter : item.parameters) {
      const uint32_t index = &parameter - item.parameters.data();
      Symbol& symbol = declare(parameter.name, Symbol::Kind::Parameter, item, parameters);
      symbol.index = index;
      if (!item.broken) symbol.sort = sort_named(parameter.type, true);
    }
    if (item.kind == Item::Kind::Automaton) resolve_automaton(item);
    for_each_expression(item, [&](Expression& each) { resolve_expression(each, item, parameters, module); });
  }

  // `locals` has the parameters, and the names that the quantifiers around the expression bind.
  void resolve_expression(Expression& expression, const Item& item, Table& locals, const Module& module) {
    if (expression.kind == Expression::Kind::Reference) resolve_reference(expression, locals, module);
    const bool binds = expression.has_body() && !expression.operands[0].name.text.empty();
    for (size_t at = 0; at + (binds ? 1 : 0) < expression.operands.size(); ++at) {
      resolve_expression(expression.operands[at], item, locals, module);
    }
    if (!binds) return;
    Expression& range = expression.operands[0];
    const bool hides = locals.contains(range.name.text);
    Symbol& symbol = declare(range.name, Symbol::Kind::Bound, item, locals);
    const SymbolId field = range.kind == Expression::Kind::ValueRange ? range.operands[0].name.symbol : kNoSymbol;
    if (range.kind == Expression::Kind::Selection) symbol.sort = Sort::Node;
    if (field != kNoSymbol && symbols_[field].kind == Symbol::Kind::Field) symbol.sort = symbols_[field].sort;
    resolve_expression(expression.operands.back(), item, locals, module);
    if (!hides) locals.erase(range.name.text);
  }

  // States and stack symbols are declared by their first use.
  void resolve_automaton(Item& item) {
    Table states;
    Table stack_symbols;
    const auto mention = [&](Name& name, Symbol::Kind kind, Table& table) {
      if (const auto [entry, added] = table.try_emplace(name.text, symbols_.size()); !added) {
        bind(name, entry->second);
      } else {
        add_symbol(name, kind, item).index = table.size() - 1;
      }
    };
    for (StateList& list : item.state_lists) {
      for (Name& state : list.states) mention(state, Symbol::Kind::State, states);
    }
    for (Transition& transition : item.transitions) {
      mention(transition.from, Symbol::Kind::State, states);
      mention(transition.to, Symbol::Kind::State, states);
      if (!transition.symbol.text.empty() && transition.symbol.text != "empty") {
        mention(transition.symbol, Symbol::Kind::StackSymbol, stack_symbols);
      }
    }
  }

  bool resolve_owner(Expression& reference, const Table& locals) {
    const auto owner = locals.find(reference.owner.text);
    if (owner != locals.end() && symbols_[owner->second].sort == Sort::Node) {
      bind(reference.owner, owner->second);
      return true;
    }
    report(
        error_at(reference.owner.span, fmt::format("`{}` names no node here", reference.owner.text),
                 fmt::format("Name one with `as`, as in: every node as {0} {{ ... }}\n"
                             "Or give a key with dots a name of its own, as in: field {0}_{1}: string from \"{0}.{1}\"",
                             reference.owner.text, reference.name.text)));
    return false;
  }

  void resolve_reference(Expression& reference, const Table& parameters, const Module& module) {
    if (!reference.owner.text.empty() && !resolve_owner(reference, parameters)) return;
    Name& name = reference.name;
    const bool dotted = reference.is_dotted();
    const auto parameter = parameters.find(name.text);
    const auto global = module.scope.find(name.text);
    if (parameter != parameters.end() &&
        (!dotted || global == module.scope.end() || symbols_[parameter->second].sort == Sort::Field)) {
      bind(name, parameter->second);
    } else if (global == module.scope.end()) {
      if (!module.import_failed && !flooded()) report(unknown(name, dotted, parameters, module));
    } else if (global->second.size() > 1) {
      report(ambiguous_name(program_, name.span, global->second));
    } else {
      bind(name, global->second.front());
    }
  }

  ir::Diagnostic unknown(const Name& name, bool dotted, const Table& parameters, const Module& module) const {
    std::vector<std::string_view> candidates;
    if (!dotted) {
      for (const auto& [text, symbol] : parameters) candidates.emplace_back(text);
      std::ranges::sort(candidates);
    }
    for (const auto& [text, meanings] : module.scope) {
      if (!dotted || symbols_[meanings.front()].kind == Symbol::Kind::Field) candidates.emplace_back(text);
    }
    if (!dotted) candidates.insert(candidates.end(), {"true", "false"});
    ir::Diagnostic diagnostic =
        with_suggestion(error_at(name.span, fmt::format("unknown {} `{}`", dotted ? "field" : "name", name.text)),
                        name.text, candidates);
    if (const auto standard = standard_modules_with(name.text); !standard.empty()) {
      diagnostic.detail = fmt::format("`import std.{}` would bring it in.", standard.front());
    } else if (name.text == "null") {
      diagnostic.detail = "A field that is null in the input is absent. Test for that with `not has x`.";
    } else if (!diagnostic.replacement) {
      diagnostic.detail = fmt::format("To read a field of the input, declare it, as in: field {}: string", name.text);
    }
    return diagnostic;
  }

  Compilation& program_;
  std::vector<Symbol>& symbols_;
  SymbolId built_ins_ = 0;
  std::vector<Table> own_;  // what each file declares itself
};

}  // namespace

ir::Diagnostic ambiguous_name(const Compilation& program, Span use, const std::vector<SymbolId>& meanings) {
  const Symbol& first = program.symbols[meanings[0]];
  return error_at(use,
                  fmt::format("`{}` is imported from both {} and {}", first.name, program.files[first.span.file].path,
                              program.files[program.symbols[meanings[1]].span.file].path),
                  "Define it in this file to say which is meant.");
}

void resolve_names(Compilation& program) { Resolver(program).resolve(); }

}  // namespace nwp::frontend
