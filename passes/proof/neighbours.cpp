#include "passes/proof/neighbours.h"

#include <algorithm>
#include <set>

#include "ir/traits.h"

namespace nwp::passes {

using namespace ir;

namespace {

Slot at_the_neighbour(Slot slot) {
  return {slot.field, slot.source == Source::PreviousReturn ? Source::Return : Source::Own};
}

TermId at_the_neighbour(TermId id, Terms& terms, std::map<TermId, TermId>& done) {
  if (const auto found = done.find(id); found != done.end()) return found->second;
  Term term = terms[id];
  if (term.op == Term::Op::Slot) term.slot = at_the_neighbour(term.slot);
  if (term.arity() > 0) term.left = at_the_neighbour(term.left, terms, done);
  if (term.arity() > 1) term.right = at_the_neighbour(term.right, terms, done);
  return done[id] = terms.add(term);
}

std::vector<Slot> slots_read(const Formula& formula, const Terms& terms) {
  if (formula.op == Formula::Op::Has) return {formula.slot};
  if (formula.op != Formula::Op::Compare && formula.op != Formula::Op::TestText) return {};
  std::vector<Slot> slots = terms.slots(formula.left);
  if (formula.op == Formula::Op::Compare) std::ranges::copy(terms.slots(formula.right), std::back_inserter(slots));
  return slots;
}

// every node { TEST iff the neighbour passes the same test of its own fields }
FormulaId fact_about(FormulaId test, bool of_parent, Specification& specification) {
  Formulas& formulas = specification.formulas;
  Formula own = formulas[test];
  std::map<TermId, TermId> done;
  if (own.op == Formula::Op::Has) own.slot = at_the_neighbour(own.slot);
  if (own.op != Formula::Op::Has) own.left = at_the_neighbour(own.left, specification.terms, done);
  if (own.op == Formula::Op::Compare) own.right = at_the_neighbour(own.right, specification.terms, done);
  const FormulaId passes = formulas.add(own);
  const FormulaId always = formulas.add(Formula());

  const PatternId any_node = formulas.add(Pattern{.op = Pattern::Op::Node, .formula = always});
  const PatternId nearest = formulas.add(Pattern{.op = Pattern::Op::Node, .formula = passes});
  const PatternId others = formulas.add(Pattern{.op = Pattern::Op::Repeat, .parts = {any_node}});
  const FormulaId there =
      of_parent ? formulas.add({.op = Formula::Op::Count, .operands = {passes}, .axis = Axis::Parent, .least = 1})
                : formulas.add({.op = Formula::Op::Match,
                                .operands = {always},
                                .axis = Axis::EarlierSibling,
                                .pattern = formulas.add(Pattern{.parts = {nearest, others}})});
  const FormulaId agree = formulas.add({.op = Formula::Op::Iff, .operands = {test, there}});
  return formulas.add({.op = Formula::Op::Every, .operands = {always, agree}}, formulas.span(test));
}

}  // namespace

std::multimap<FieldId, FormulaId> add_neighbour_facts(Specification& specification) {
  std::multimap<FieldId, FormulaId> facts;
  std::set<Slot> seen;
  TraitTable traits(specification);
  const auto is_parent = [](Slot slot) { return slot.source == Source::Parent; };
  const auto is_previous = [](Slot slot) { return slot.source >= Source::Previous; };
  for (size_t index = 0, count = specification.formulas.size(); index < count; ++index) {
    const FormulaId test(index);
    if (!traits[test].plain) continue;
    const std::vector<Slot> slots = slots_read(specification.formulas[test], specification.terms);
    for (const Slot slot : slots) {
      if (slot.source < Source::Parent || !seen.insert(slot).second) continue;
      const FormulaId has =
          specification.formulas.add({.op = Formula::Op::Has, .slot = slot}, specification.formulas.span(test));
      facts.emplace(slot.field, fact_about(has, is_parent(slot), specification));
    }
    if (slots.empty() || specification.formulas[test].op == Formula::Op::Has) continue;
    if (std::ranges::all_of(slots, is_parent) || std::ranges::all_of(slots, is_previous)) {
      facts.emplace(slots[0].field, fact_about(test, is_parent(slots[0]), specification));
    }
  }
  return facts;
}

}  // namespace nwp::passes
