#include <fmt/core.h>

#include "frontend/glosses.h"
#include "frontend/input_item.h"
#include "frontend/literals.h"
#include "frontend/lower/lowerer.h"
#include "frontend/render.h"
#include "ir/parts.h"
#include "ir/reach.h"
#include "ir/traits.h"

namespace nwp::frontend {
namespace {

bool is_definition(const Symbol& symbol) {
  return symbol.kind == Symbol::Kind::Let || symbol.kind == Symbol::Kind::Property;
}

// Which definitions each definition names. An automaton uses none here: its guards are lowered after all of them.
Graph uses_of_definitions(const std::vector<Symbol>& symbols) {
  Graph uses(symbols.size());
  for (SymbolId id = 0; id < symbols.size(); ++id) {
    if (!is_definition(symbols[id]) || !symbols[id].item->body) continue;
    walk(*symbols[id].item->body, [&](const Expression& each) {
      const SymbolId used = each.name.symbol;
      if (used != kNoSymbol && is_definition(symbols[used])) uses[id].push_back(used);
    });
  }
  return uses;
}

bool is_neighbour(const ir::Slot& slot) { return slot.source != ir::Source::Own && slot.source != ir::Source::Return; }

bool is_in_span_rules(const ir::SourceFile& file) {
  return file.is_standard && file.path.find("spans") != std::string::npos;
}

// `no_n_plus_one` could be assumed before it compared queries, and it still can.
bool relates_values(const ir::Specification& specification, const std::vector<ir::SourceFile>& files,
                    const ir::Dependencies& parts) {
  ir::TraitTable traits(specification);
  return std::ranges::any_of(parts.formulas, [&](ir::FormulaId id) {
    const ir::Formula& formula = specification.formulas[id];
    bool is_new = formula.op >= ir::Formula::Op::HasValue && formula.op != ir::Formula::Op::TimeOrdered;
    for_each_part(formula, ir::Overloaded{[&](ir::TermId term) { is_new |= !traits[term].plain; }, [](auto) {}});
    return is_new && !is_in_span_rules(files[specification.formulas.span(id).file]);
  });
}

}  // namespace

Lowerer::Lowerer(Compilation& program)
    : program_(program),
      specification_(program.lowered.specification),
      build_(program.lowered),
      meanings_(program.symbols.size()) {}

void Lowerer::lower_program() {
  // The main file's own name for a field is the one that reports show.
  for (const Symbol& symbol : program_.symbols) {
    if (symbol.kind == Symbol::Kind::Field && symbol.sort != Sort::Unknown) field_id(symbol);
  }
  for (SymbolId id = 0; id < program_.symbols.size(); ++id) {
    Symbol& symbol = program_.symbols[id];
    if (symbol.kind != Symbol::Kind::Automaton) continue;
    symbol.sort = Sort::Formula;
    const uint32_t index = specification_.automata.size();
    specification_.automata.push_back({.name = symbol.name, .span = symbol.span});
    meanings_[id] = build_.formula({.op = Op::Automaton, .index = index}, {}, origin(symbol.span));
    meanings_[id]->selects = true;
  }
  lower_definitions();
  for (const Module& module : program_.modules) {
    bool has_input = false;
    for (const Item& item : module.tree.items) {
      if (item.kind == Item::Kind::Input && std::exchange(has_input, true))
        fail(item.span, "a file has at most one `input` item");
      if (!item.broken) lower_item(item, &module == &program_.modules.front());
    }
  }
  if (has_errors(program_.diagnostics)) return;
  check_assumptions();
  check_keys();
  check_attributes_are_read();
}

void Lowerer::lower_definitions() {
  const Graph uses = uses_of_definitions(program_.symbols);
  for (const Component& component : components(uses)) {
    if (component.cyclic) {
      lower_cycle(component, uses);
    } else if (is_definition(program_.symbols[component.members[0]])) {
      lower_definition(component.members[0]);
    }
  }
}

void Lowerer::lower_definition(SymbolId symbol) {
  const Item& item = *program_.symbols[symbol].item;
  const auto is_field = [&](const Parameter& each) { return program_.symbols[each.name.symbol].sort == Sort::Field; };
  if (!item.broken && std::ranges::any_of(item.parameters, is_field)) {
    // The types in its body are known only at each use.
    meanings_[symbol] = build_.placeholder(Sort::Formula);
    return;
  }
  Meaning meaning;
  if (!item.broken) {
    on_placeholders_ = !item.parameters.empty();
    for (const Parameter& parameter : item.parameters) {
      arguments_.push_back(build_.placeholder(program_.symbols[parameter.name.symbol].sort));
    }
    meaning = item.kind == Item::Kind::Property ? closed_formula(*item.body, "a property") : lower(*item.body);
    arguments_.clear();
    on_placeholders_ = false;
  }
  meanings_[symbol] = meaning;
  program_.symbols[symbol].sort = meaning.sort;
  if (item.kind == Item::Kind::Property) program_.symbols[symbol].formula = meaning.formula();
  program_.symbols[symbol].needs_node = meaning.node_use.has_value();
}

void Lowerer::lower_item(const Item& item, bool applies) {
  if (item.kind == Item::Kind::Automaton) lower_automaton(item);
  if (item.kind == Item::Kind::Property && applies) {
    specification_.properties.push_back({item.name.text, item.description, item.name.span,
                                         meanings_[item.name.symbol]->formula(), item.body->span,
                                         glosses_of(program_, *item.body)});
  }
  if (item.kind == Item::Kind::Assume) {
    const Meaning body = closed_formula(*item.body, "an `assume`");
    if (applies && !body.failed()) specification_.assumptions.push_back({item.span, body.formula()});
  }
  if (item.kind == Item::Kind::Assert) {
    const Meaning body = closed_formula(*item.body, "an `assert`");
    if (applies) specification_.claims.push_back({item.span, body.formula(), item.satisfiable});
  }
  if (item.kind == Item::Kind::Input) {
    ir::InputItem input = lower_input(item, program_.diagnostics);
    if (applies) specification_.input = std::move(input);
  }
  if (item.kind == Item::Kind::Test) {
    RuleTest test = lower_test(item);
    if (applies) program_.lowered.tests.push_back(std::move(test));
  }
}

Meaning Lowerer::closed_formula(const Expression& body, std::string_view where) {
  const Meaning meaning = formula(body);
  if (meaning.failed() || !meaning.node_use) return meaning;
  return fail(*meaning.node_use, fmt::format("this needs a current node, and the top of {} has none", where),
              "Say which nodes it is about, as in `every node { ... }` or `some root[...]`.");
}

// Automata know all of a conjunction but `time_ordered`, so that becomes an assumption of its own.
void Lowerer::add_assumption(Span span, ir::FormulaId formula) {
  const ir::Formula& whole = specification_.formulas[formula];
  if (whole.op != Op::And || ir::TraitTable(specification_)[formula].plain) {
    return specification_.assumptions.push_back({span, formula});
  }
  for (const ir::FormulaId operand : whole.operands) add_assumption(span, operand);
}

void Lowerer::check_assumptions() {
  for (const ir::Assumption& written : std::exchange(specification_.assumptions, {})) {
    add_assumption(written.span, written.formula);
  }
  for (const ir::Assumption& assumption : specification_.assumptions) {
    const ir::Dependencies parts = reach(specification_, {assumption.formula});
    if (relates_values(specification_, program_.files, parts)) {
      fail(assumption.span, "an `assume` may not use named nodes, `value`, totals or functions",
           "Make it a `property`, which is checked all the same.");
    }
    const std::set<ir::Slot>& slots = parts.slots;
    const auto slot = std::ranges::find_if(slots, is_neighbour);
    if (slot == slots.end()) continue;
    const std::string_view owner = slot->source == ir::Source::Parent     ? "parent"
                                   : slot->source == ir::Source::Previous ? "previous"
                                                                          : "previous.return";
    Span span = assumption.span;
    for (const Item& item : program_.modules[0].tree.items) {
      if (item.span != assumption.span) continue;
      walk(*item.body, [&](const Expression& each) {
        if (each.source == slot->source && span == assumption.span) span = each.span;
      });
    }
    fail(span, fmt::format("an `assume` may not use neighbours' fields, and this one reads `{}.{}`", owner,
                           specification_.fields[slot->field.index].name));
  }
}

// Two modules may disagree about a key without harm, as long as the rules read it one way only.
void Lowerer::check_keys() {
  std::map<std::string_view, ir::FieldId> readers;
  for (const ir::Slot& slot : reach(specification_, roots_of(specification_)).slots) {
    const ir::Field& field = specification_.fields[slot.field.index];
    const ir::FieldId first = readers.try_emplace(field.key, slot.field).first->second;
    if (first == slot.field) continue;
    const ir::Field& other = specification_.fields[first.index];
    const std::string message =
        fmt::format("the key {} is used at two types: `{}` is {} and `{}` is {}", quote(field.key), other.name,
                    described(static_cast<Sort>(other.type)), field.name, described(static_cast<Sort>(field.type)));
    const FieldPlaces& places = field_places_[slot.field.index];
    const FieldPlaces& other_places = field_places_[first.index];
    const bool own_is_first =
        first > ir::kTimeField && other_places.declaration.file == 0 && places.declaration.file != 0;
    fail(own_is_first ? other_places.declaration : places.declaration, message);
    if (const auto use = std::max(places.use, other_places.use)) fail(*use, message);
  }
}

// Without the option there are no attribute nodes, and a rule that forbids some would pass on every document.
void Lowerer::check_attributes_are_read() {
  const std::optional<ir::InputItem>& input = specification_.input;
  const bool reads_markup = input ? input_options(input->format) == input_options("xml")
                                  : std::ranges::count(program_.files, "std.xml", &ir::SourceFile::path) > 0;
  if (!reads_markup || (input && !input->options.empty())) return;
  const auto tests_attribute = [&](ir::FormulaId id) {
    const ir::Formula& test = specification_.formulas[id];
    if (test.op != Op::Compare && test.op != Op::TestText) return false;
    const ir::Term& subject = specification_.terms[test.left];
    const std::string& text = test.op == Op::Compare ? specification_.terms[test.right].text : test.text;
    return subject.op == ir::Term::Op::Slot && subject.slot.field == ir::kNameField && text.starts_with('@');
  };
  for (const ir::Property& property : specification_.properties) {
    if (std::ranges::none_of(reach(specification_, {property.formula}).formulas, tests_attribute)) continue;
    program_.diagnostics.push_back(
        {.severity = ir::Diagnostic::Severity::Warning,
         .span = property.span,
         .message = fmt::format("`{}` looks for attributes, but the input will have none", property.name),
         .detail = fmt::format("Write `input {} with attributes`.", input ? input->format : "FORMAT")});
  }
}

Meaning Lowerer::fail(Span span, std::string message, std::string detail) {
  if (calls_.empty()) {
    program_.diagnostics.push_back(error_at(span, std::move(message), std::move(detail)));
  } else if (!std::exchange(call_failed_, true)) {
    program_.diagnostics.push_back(error_at(calls_.front()->span,
                                            fmt::format("in this use of `{}`, {}", calls_.front()->name.text, message),
                                            fmt::format("That is at {}.\n{}", place_of(span, program_.files), detail)));
  }
  return {};
}

Origin Lowerer::origin(Span span) const {
  using enum Origin::Rank;
  return {span, on_placeholders_ ? Placeholder : !calls_.empty() ? Expanded : span.file != 0 ? Imported : Written};
}

Origin Lowerer::implied(Span span) const { return {span, std::min(origin(span).rank, Origin::Rank::Implied)}; }

std::string Lowerer::described(Sort sort) {
  if (sort == Sort::Bits) return "bits";
  return fmt::format("{} {}", sort == Sort::Int || sort == Sort::Integer ? "an" : "a", name_of(sort));
}

}  // namespace nwp::frontend
