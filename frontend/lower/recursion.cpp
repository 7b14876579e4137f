#include <fmt/core.h>

#include <set>

#include "frontend/lower/lowerer.h"
#include "ir/parts.h"

namespace nwp::frontend {
namespace {

// The axes between the top of a formula and a part of it.
enum class Way : uint8_t { NoAxis, Downward, Elsewhere };

Way after(Way way, ir::Axis axis) {
  return std::max(way, axis == ir::Axis::Child || axis == ir::Axis::Descendant ? Way::Downward : Way::Elsewhere);
}

// Finds the recursive definitions from `first` on that a formula names, and by which ways.
struct ReferenceFinder {
  const ir::Specification& specification;
  uint32_t first;
  std::set<std::pair<uint32_t, Way>> found;
  std::set<std::pair<ir::FormulaId, Way>> seen;

  template <class Owner>
  void visit_parts(const Owner& owner, Way way) {
    ir::for_each_part(owner, [&](auto part) { visit(part, way); });
  }

  void visit(ir::Slot /*slot*/, Way /*way*/) {}
  void visit(ir::PatternId id, Way way) { visit_parts(specification.formulas[id], way); }
  void visit(ir::TermId id, Way way) {
    const ir::Term& term = specification.terms[id];
    visit_parts(term, term.is_total() ? after(way, specification.formulas[term.selection].axis) : way);
  }
  void visit(ir::FormulaId id, Way way) {
    if (!seen.emplace(id, way).second) return;
    const ir::Formula& formula = specification.formulas[id];
    if (formula.op == ir::Formula::Op::Recursive && formula.index >= first) found.emplace(formula.index - first, way);
    visit_parts(formula, formula.is_selection() ? after(way, formula.axis) : way);
  }
};

// The first of `members` that is on a cycle among them alone.
std::optional<SymbolId> first_on_cycle(const std::vector<SymbolId>& members, const Graph& uses) {
  Graph inner(members.size());
  for (uint32_t at = 0; at < members.size(); ++at) {
    for (const SymbolId used : uses[members[at]]) {
      const auto target = std::ranges::lower_bound(members, used);
      if (target != members.end() && *target == used) inner[at].push_back(target - members.begin());
    }
  }
  for (const Component& component : components(inner)) {
    if (component.cyclic) return members[component.members[0]];
  }
  return std::nullopt;
}

bool may_select(const Expression& body) {
  bool found = false;
  walk(body, [&](const Expression& each) {
    found |= each.kind == Expression::Kind::Selection ||
             (each.kind == Expression::Kind::Reference && !each.operands.empty());
  });
  return found;
}

}  // namespace

void Lowerer::lower_cycle(const Component& cycle, const Graph& uses) {
  if (!check_cycle_members(cycle, uses)) {
    for (const SymbolId member : cycle.members) meanings_[member] = Meaning{};
    return;
  }
  std::vector<SymbolId> named;  // those without parameters; the others are expanded into them
  const uint32_t first_index = specification_.recursive.size();
  for (const SymbolId member : cycle.members) {
    Symbol& symbol = program_.symbols[member];
    if (!symbol.item->parameters.empty()) continue;
    const uint32_t index = first_index + named.size();
    Meaning meaning = build_.formula({.op = Op::Recursive, .index = index}, {}, origin(symbol.span));
    meaning.selects = true;
    meaning.node_use = symbol.span;
    meanings_[member] = meaning;
    specification_.recursive.push_back({symbol.name, meaning.formula()});
    symbol.sort = Sort::Formula;
    symbol.needs_node = true;
    named.push_back(member);
  }
  for (const SymbolId member : cycle.members) {
    if (!meanings_[member]) lower_definition(member);
  }
  bool complete = true;
  for (uint32_t at = 0; at < named.size(); ++at) {
    const Meaning body = formula(*program_.symbols[named[at]].item->body);
    specification_.recursive[first_index + at].body = body.formula();
    complete &= !body.failed();
  }
  if (complete) check_cycle_axes(named, first_index);
}

bool Lowerer::check_cycle_members(const Component& cycle, const Graph& uses) {
  std::vector<SymbolId> with_parameters;
  bool selects = false;
  for (const SymbolId member : cycle.members) {
    const Symbol& symbol = program_.symbols[member];
    if (symbol.item->broken) return false;
    if (symbol.kind == Symbol::Kind::Property) {
      report_cycle(member, "but is a property");
      return false;
    }
    if (!symbol.item->parameters.empty()) with_parameters.push_back(member);
    selects |= may_select(*symbol.item->body);
  }
  if (const auto member = first_on_cycle(with_parameters, uses)) {
    report_cycle(*member, "but has parameters");
    return false;
  }
  // Said before lowering, which would take `let n = n + 1` for a formula and complain about the `+`.
  if (!selects) report_cycle(cycle.members[0], "with no axis on the way");
  return selects;
}

void Lowerer::check_cycle_axes(const std::vector<SymbolId>& members, uint32_t first_index) {
  Graph at_same_node(members.size());
  for (uint32_t at = 0; at < members.size(); ++at) {
    ReferenceFinder finder{specification_, first_index};
    finder.visit(specification_.recursive[first_index + at].body, Way::NoAxis);
    for (const auto& [target, way] : finder.found) {
      if (way == Way::Elsewhere)
        return report_cycle(members[at], "through an axis other than `child` and `descendant`");
      if (way == Way::NoAxis) at_same_node[at].push_back(target);
    }
  }
  for (const Component& component : components(at_same_node)) {
    if (component.cyclic) return report_cycle(members[component.members[0]], "with no axis on the way");
  }
}

void Lowerer::report_cycle(SymbolId symbol, std::string_view how) {
  fail(program_.symbols[symbol].span, fmt::format("`{}` refers to itself {}", program_.symbols[symbol].name, how),
       "Only a `let` without parameters may do so, and only through `child` or `descendant` axes.");
}

}  // namespace nwp::frontend
