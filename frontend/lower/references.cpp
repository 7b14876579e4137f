#include <fmt/core.h>

#include "frontend/lower/lowerer.h"
#include "frontend/names.h"

namespace nwp::frontend {
namespace {

std::string arguments_in_words(size_t count) {
  return count == 0 ? "no arguments" : fmt::format("{} argument{}", count, count == 1 ? "" : "s");
}

}  // namespace

Meaning Lowerer::reference(const Expression& expression) {
  const SymbolId id = expression.name.symbol;
  if (id == kNoSymbol) return {};
  const Symbol& symbol = program_.symbols[id];
  const Span span = expression.span;
  if (symbol.kind != Symbol::Kind::Parameter && symbol.item != nullptr && symbol.item->broken) return {};
  if (expression.source != ir::Source::Own && symbol.kind != Symbol::Kind::Field) {
    return fail(expression.name.span, fmt::format("after a dot comes a field, and `{}` is not one", symbol.name));
  }
  const size_t wanted = symbol.kind == Symbol::Kind::Let ? symbol.item->parameters.size() : 0;
  if (expression.operands.size() != wanted) {
    return fail(span, fmt::format("`{}` takes {}, not {}", symbol.name, arguments_in_words(wanted),
                                  expression.operands.size()));
  }
  if (symbol.kind == Symbol::Kind::Field) return field(id, expression.source, span);
  if (symbol.kind == Symbol::Kind::Duration) {
    return build_.term({.op = ir::Term::Op::Subtract}, {built_in_field(kTimeSymbol, ir::Source::Return, span),
                                                        built_in_field(kTimeSymbol, ir::Source::Own, span)});
  }
  Meaning meaning = symbol.kind == Symbol::Kind::Parameter ? arguments_[symbol.index]
                    : wanted > 0                           ? call(expression)
                                                           : *meanings_[id];
  if (meaning.node_use) meaning.node_use = span;
  return meaning;
}

Meaning Lowerer::field(SymbolId symbol, ir::Source source, Span span) {
  const Symbol& declared = program_.symbols[symbol];
  if (declared.sort == Sort::Unknown) return {};
  const ir::FieldId id = field_id(declared);
  if (span.file == 0 && !field_places_[id.index].use) field_places_[id.index].use = span;
  return build_.slot({id, source}, declared.sort, span);
}

// `name` for a bare string and `time` for `duration`, as the file at `span` declares them.
Meaning Lowerer::built_in_field(SymbolId built_in, ir::Source source, Span span) {
  const Module& module = program_.modules[span.file];
  const std::vector<SymbolId>& meanings = module.scope.at(program_.symbols[built_in].name);
  const auto is_field = [&](SymbolId each) { return program_.symbols[each].kind == Symbol::Kind::Field; };
  if (meanings.size() > 1 && std::ranges::any_of(meanings, is_field)) {
    ir::Diagnostic ambiguity = ambiguous_name(program_, span, meanings);
    return fail(span, std::move(ambiguity.message), std::move(ambiguity.detail));
  }
  return field(built_in == kNameSymbol ? module.name_field : module.time_field, source, span);
}

ir::FieldId Lowerer::field_id(const Symbol& symbol) {
  const auto [entry, added] = field_ids_.try_emplace({symbol.key, symbol.sort}, specification_.fields.size());
  if (added) {
    specification_.fields.push_back({symbol.name, symbol.key, static_cast<ir::Type>(symbol.sort)});
    field_places_.push_back({.declaration = symbol.span});
  }
  return entry->second;
}

Meaning Lowerer::call(const Expression& expression) {
  const SymbolId callee = expression.name.symbol;
  const Item& item = *program_.symbols[callee].item;
  std::vector<Meaning> arguments;
  arguments.reserve(item.parameters.size());
  for (size_t at = 0; at < item.parameters.size(); ++at) {
    arguments.push_back(argument(expression.operands[at], program_.symbols[item.parameters[at].name.symbol]));
  }
  if (std::ranges::any_of(arguments, &Meaning::failed) || (meanings_[callee] && meanings_[callee]->failed())) return {};

  CallKey key{{callee, on_placeholders_}, {}};
  for (const Meaning& each : arguments) key.second.push_back(each.identity());
  const auto known = expansions_.find(key);
  const Meaning result = known != expansions_.end() ? known->second : expand(expression, std::move(arguments));
  if (!result.failed()) expansions_.emplace(std::move(key), result);
  if (result.sort == Sort::Formula) build_.place(result.formula(), origin(expression.span));
  return result;
}

Meaning Lowerer::argument(const Expression& expression, const Symbol& parameter) {
  if (parameter.sort == Sort::Formula) return formula(expression);
  const Meaning value = convert(lower(expression), parameter.sort, expression.span);
  if (value.failed() || parameter.sort == Sort::Unknown) return {};
  if (value.sort == parameter.sort) return value;
  return fail(expression.span,
              fmt::format("the parameter `{}` of `{}` is {}, and this is {}", parameter.name, parameter.item->name.text,
                          described(parameter.sort), described(value.sort)));
}

Meaning Lowerer::expand(const Expression& expression, std::vector<Meaning> arguments) {
  const uint32_t level = calls_.size();
  for (Meaning& each : arguments) {
    if (each.sort != Sort::Formula && each.known == Meaning::Known::Variable)
      each.pinned = std::min(each.pinned, level);
  }
  arguments_.swap(arguments);
  calls_.push_back(&expression);
  Meaning result = lower(*program_.symbols[expression.name.symbol].item->body);
  calls_.pop_back();
  arguments_.swap(arguments);

  if (call_failed_) result = {};
  if (calls_.empty()) call_failed_ = false;
  // Out here, the arguments are read at the node where they were written.
  if (result.pinned == level) result.pinned = Meaning::kUnpinned;
  return result;
}

}  // namespace nwp::frontend
