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
  if (symbol.kind != Symbol::Kind::Parameter && symbol.item != nullptr && symbol.item->broken) return {};
  return expression.is_dotted() ? dotted(expression) : undotted(expression);
}

Meaning Lowerer::undotted(const Expression& expression) {
  const SymbolId id = expression.name.symbol;
  const Symbol& symbol = program_.symbols[id];
  const Span span = expression.span;
  const size_t wanted = symbol.kind == Symbol::Kind::Let        ? symbol.item->parameters.size()
                        : symbol.kind == Symbol::Kind::Function ? kFunctions[symbol.index].arity
                                                                : 0;
  if (expression.operands.size() != wanted) {
    const bool may_mean_field = symbol.kind == Symbol::Kind::Function && expression.operands.empty();
    return fail(
        span, fmt::format("`{}` takes {}, not {}", symbol.name, arguments_in_words(wanted), expression.operands.size()),
        may_mean_field ? fmt::format("To read a field of the input, declare it, as in: field {}: int", symbol.name)
                       : "");
  }
  if (symbol.kind == Symbol::Kind::Function) return function(expression, kFunctions[symbol.index]);
  if (symbol.kind == Symbol::Kind::Field || symbol.sort == Sort::Field) {
    return field(field_named(expression), ir::Source::Own, span);
  }
  if (symbol.kind == Symbol::Kind::Duration) {
    return build_.term({.op = ir::Term::Op::Subtract}, {built_in_field(kTimeSymbol, ir::Source::Return, span),
                                                        built_in_field(kTimeSymbol, ir::Source::Own, span)});
  }
  if (symbol.sort == Sort::Node) {
    return fail(span, fmt::format("`{}` names a node, which is no value and no formula", symbol.name),
                fmt::format("Read one of its fields, as in `{}.name`.", symbol.name));
  }
  Meaning meaning = symbol.kind == Symbol::Kind::Parameter ? arguments_[symbol.index]
                    : wanted > 0                           ? call(expression)
                                                           : meanings_[id].value_or(Meaning{});
  if (meaning.node_use) meaning.node_use = span;
  return meaning;
}

Meaning Lowerer::dotted(const Expression& expression) {
  const Symbol& symbol = program_.symbols[expression.name.symbol];
  const bool named = !expression.owner.text.empty();
  if (symbol.kind == Symbol::Kind::Field || symbol.sort == Sort::Field) {
    const Meaning read = field(field_named(expression), expression.source, expression.span);
    return named ? at_named_node(read, expression) : read;
  }
  const bool of_return = expression.source == ir::Source::Return || expression.source == ir::Source::PreviousReturn;
  const bool is_let = symbol.kind == Symbol::Kind::Let && symbol.item->parameters.empty();
  if (of_return || (!is_let && symbol.kind != Symbol::Kind::Duration)) {
    return fail(expression.name.span,
                fmt::format("after {} comes a field{}, and `{}` is not one", of_return ? "`return.`" : "a dot",
                            of_return ? "" : " or a `let` without parameters", symbol.name));
  }
  const Meaning read = undotted(expression);
  if (read.selects) {
    return fail(expression.name.span, fmt::format("`{}` holds a selection, so it cannot follow a dot", symbol.name));
  }
  if (read.failed()) return {};
  return named ? at_named_node(read, expression) : at_neighbour(read, expression);
}

Meaning Lowerer::at_named_node(const Meaning& read, const Expression& expression) {
  if (!read.node_use) return read;
  const uint32_t variable = meanings_[expression.owner.symbol]->id;
  variable_is_used_[variable] = true;
  Meaning result = read.sort == Sort::Formula
                       ? build_.formula({.op = Op::At, .index = variable}, {read}, origin(expression.span))
                       : build_.term({.op = ir::Term::Op::At, .variable = variable}, {read});
  result.node_use.reset();
  return result;
}

// Where the neighbour's slots do not suffice, a selection finds the neighbour.
Meaning Lowerer::at_neighbour(const Meaning& read, const Expression& expression) {
  const Span span = expression.span;
  const ir::Axis axis = expression.source == ir::Source::Parent ? ir::Axis::Parent : ir::Axis::EarlierSibling;
  const Meaning always = build_.formula({}, {}, implied(span));
  if (read.sort == Sort::Formula) {
    ir::Formulas& formulas = specification_.formulas;
    const auto one = [&](const Meaning& test) {
      return formulas.add(ir::Pattern{.op = ir::Pattern::Op::Node, .formula = test.formula()});
    };
    const ir::PatternId others = formulas.add(ir::Pattern{.op = ir::Pattern::Op::Repeat, .parts = {one(always)}});
    const ir::PatternId nearest = formulas.add(ir::Pattern{.parts = {one(read), others}});
    Meaning result = build_.formula({.op = Op::Match, .axis = axis, .pattern = nearest}, {always}, origin(span));
    result.include(read);
    return read_along(axis, result, span);
  }
  if (const auto moved = read.node_use ? with_neighbours_slots(read.term(), expression.source) : std::nullopt) {
    Meaning result = read;
    result.id = moved->index;
    result.reads_return = false;
    return result;
  }
  const Meaning nodes = build_.formula({.op = Op::Count, .axis = axis, .least = 1}, {always}, implied(span));
  const Meaning value = convert(read, Sort::Int, span);
  return read_along(axis, build_.term({.op = ir::Term::Op::First, .selection = nodes.formula()}, {value}), span);
}

std::optional<ir::TermId> Lowerer::with_neighbours_slots(ir::TermId id, ir::Source source) {
  ir::Term term = specification_.terms[id];
  if (term.op == ir::Term::Op::Either) return std::nullopt;  // It could be present where there is no neighbour.
  if (term.op == ir::Term::Op::Slot) {
    const bool of_return = term.slot.source == ir::Source::Return && source == ir::Source::Previous;
    if (term.slot.source != ir::Source::Own && !of_return) return std::nullopt;
    term.slot.source = of_return ? ir::Source::PreviousReturn : source;
  }
  for (int at = 0; at < term.arity(); ++at) {
    ir::TermId& operand = at == 0 ? term.left : term.right;
    const std::optional<ir::TermId> moved = with_neighbours_slots(operand, source);
    if (!moved) return std::nullopt;
    operand = *moved;
  }
  return specification_.terms.add(term);
}

// The field that a name stands for, itself or as a `field` parameter. kNoSymbol after an error.
SymbolId Lowerer::field_named(const Expression& expression) {
  const bool is_name = expression.kind == Kind::Reference;
  if (is_name && expression.name.symbol == kNoSymbol) return kNoSymbol;
  if (is_name && expression.operands.empty()) {
    const Symbol& symbol = program_.symbols[expression.name.symbol];
    if (symbol.kind == Symbol::Kind::Field) return expression.name.symbol;
    if (symbol.sort == Sort::Field) return arguments_[symbol.index].id;
  }
  fail(expression.span,
       fmt::format("a field's name is needed here, and `{}` is not one", program_.text(expression.span)));
  return kNoSymbol;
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
  if (parameter.sort == Sort::Field) {
    if (expression.is_dotted()) return fail(expression.span, "a `field` parameter takes a field's name, with no dot");
    const SymbolId named = field_named(expression);
    return named == kNoSymbol ? Meaning{} : Meaning{.sort = Sort::Field, .id = named};
  }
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
    if (each.sort != Sort::Formula && each.node_use) each.pinned = std::min(each.pinned, level);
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
