#include "ir/traits.h"

#include <algorithm>

#include "ir/interner.h"
#include "ir/parts.h"

namespace nwp::ir {
namespace {

void include(Traits& whole, const Traits& part) {
  whole.variables.insert(whole.variables.end(), part.variables.begin(), part.variables.end());
  whole.plain &= part.plain;
  whole.needs_node |= part.needs_node;
  whole.selects |= part.selects;
  whole.reads_return |= part.reads_return;
  whole.reads_neighbour |= part.reads_neighbour;
  whole.outlasts_node |= part.outlasts_node;
}

void read_along(Axis axis, Traits& inside) {
  const AxisTraits own = traits_of(axis);
  // The nodes above one that has ended are still open, and so may be those above an earlier node.
  inside.outlasts_node |= own.outlasts_node || (own.is_upward && (inside.reads_return || inside.selects));
  inside.selects = true;
  inside.needs_node = !is_global(axis);
}

void read_at(uint32_t variable, Traits& inside) {
  inside.variables.push_back(variable);
  sort_unique(inside.variables);
  inside.outlasts_node |= inside.reads_return;
  inside.needs_node = false;
}

}  // namespace

AxisTraits traits_of(Axis axis) {
  switch (axis) {
    case Axis::Node:
    case Axis::Root:
      return {.is_global = true, .outlasts_node = true};
    case Axis::Parent:
    case Axis::Ancestor:
      return {.is_upward = true};
    case Axis::LaterSibling:
    case Axis::LaterNode:
      return {.is_about_order = true, .outlasts_node = true};
    case Axis::EarlierSibling:
    case Axis::EarlierNode:
      return {.is_about_order = true};
    case Axis::Child:
    case Axis::Descendant:
      break;
  }
  return {};
}

bool Traits::uses(uint32_t variable) const { return std::ranges::binary_search(variables, variable); }

// A recursive definition starts with the mildest traits, and takes on those of its body until nothing changes.
TraitTable::TraitTable(const Specification& specification)
    : specification_(specification), recursive_(specification.recursive.size(), {.needs_node = true, .selects = true}) {
  const auto flags = [](const Traits& own) {
    return std::tuple(own.plain, own.reads_return, own.reads_neighbour, own.outlasts_node);
  };
  for (bool changed = !recursive_.empty(); changed;) {
    changed = false;
    formulas_.clear();
    patterns_.clear();
    terms_.clear();
    for (size_t index = 0; index < recursive_.size(); ++index) {
      const auto before = flags(recursive_[index]);
      include(recursive_[index], (*this)[specification.recursive[index].body]);
      changed |= flags(recursive_[index]) != before;
    }
  }
}

template <class Owner>
Traits TraitTable::of_parts(const Owner& owner) {
  Traits traits;
  for_each_part(owner, Overloaded{[&](Slot slot) {
                                    traits.needs_node = true;
                                    traits.reads_return |= slot.source == Source::Return;
                                    traits.reads_neighbour |= slot.source >= Source::Parent;
                                  },
                                  [&](auto part) { include(traits, (*this)[part]); }});
  sort_unique(traits.variables);
  return traits;
}

const Traits& TraitTable::operator[](FormulaId id) {
  using enum Formula::Op;
  if (const auto found = formulas_.find(id); found != formulas_.end()) return found->second;
  const Formula& formula = specification_.formulas[id];
  Traits traits = formula.op == Recursive ? recursive_[formula.index] : of_parts(formula);
  traits.plain &= formula.op < HasValue;
  traits.needs_node |= formula.op == IsCall || formula.op == HasReturn || formula.op == Bind;
  traits.reads_return |= formula.op == HasReturn;
  if (formula.is_selection()) read_along(formula.axis, traits);
  if (formula.op == At) read_at(formula.index, traits);
  if (formula.op == Bind || formula.op == Values) std::erase(traits.variables, formula.index);
  if (formula.op == Automaton) {
    for (const auto& transition : specification_.automata[formula.index].transitions) {
      traits.plain &= (*this)[transition.guard].plain;
    }
  }
  if (formula.op == Automaton || formula.op == Values || formula.op == TimeOrdered) {
    traits.selects = traits.outlasts_node = true;
    traits.needs_node = formula.op == Values && (*this)[formula.operands[0]].needs_node;
  }
  return formulas_[id] = std::move(traits);
}

const Traits& TraitTable::operator[](PatternId id) {
  if (const auto found = patterns_.find(id); found != patterns_.end()) return found->second;
  Traits traits = of_parts(specification_.formulas[id]);
  return patterns_[id] = std::move(traits);
}

const Traits& TraitTable::operator[](TermId id) {
  if (const auto found = terms_.find(id); found != terms_.end()) return found->second;
  const Term& term = specification_.terms[id];
  Traits traits = of_parts(term);
  traits.plain &= is_plain_operation(term);
  if (term.op == Term::Op::Variable) traits.variables = {term.variable};
  if (term.op == Term::Op::At) read_at(term.variable, traits);
  if (term.is_total()) read_along(specification_.formulas[term.selection].axis, traits);
  return terms_[id] = std::move(traits);
}

}  // namespace nwp::ir
