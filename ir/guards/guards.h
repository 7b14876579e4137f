#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "ir/guards/diagrams.h"
#include "ir/text/text_automaton.h"

namespace nwp::ir {

class Solver;

// The algebra of tests on one node: its kind, and the fields of its call, its return and its neighbours.
class Guards final : public BooleanAlgebra {
 public:
  // Terms keep the ids that they have in `terms`.
  explicit Guards(Budget& budget, std::vector<Field> fields = {}, Terms terms = {});
  ~Guards() override;

  Guard both(Guard left, Guard right) override { return diagrams_.choose(left, right, kNever); }
  Guard either(Guard left, Guard right) override { return diagrams_.choose(left, kAlways, right); }
  Guard complement(Guard guard) override { return diagrams_.choose(guard, kNever, kAlways); }
  bool satisfiable(Guard guard) override;
  Guard same(Guard left, Guard right) { return diagrams_.choose(left, right, complement(right)); }

  FieldId add_field(Field field);
  TermId term(Slot slot);
  TermId term(const Value& constant);
  TermId term(const Term& term) { return terms_.add(term); }

  // The tests of the language. Each is false where a field that it names is absent.
  Guard is_call() { return of(Atom{.kind = Atom::Kind::IsCall}); }
  Guard has_return() { return of(Atom{.kind = Atom::Kind::HasReturn}); }
  Guard is(NodeKind kind);
  Guard has(Slot slot);
  Guard compare(TermId left, Relation relation, TermId right);
  Guard test_text(TermId subject, TextTest test, const std::string& argument);

  // The same two without the test for absence.
  Guard compare_values(TermId left, Relation relation, TermId right);
  Guard test_value(TermId subject, TextTest test, const std::string& argument);

  Guard track(uint32_t index) { return of(Atom{.kind = Atom::Kind::Track, .index = index}); }
  Guard of(const Atom& atom);
  Guard of(Cube cube);

  // The guard on nodes of one kind, where it no longer asks for the kind.
  Guard at(NodeKind kind, Guard guard);
  // The guard with tracks replaced, where `value` gives a replacement.
  Guard with_tracks(Guard guard, const std::function<std::optional<Guard>(uint32_t)>& value);
  // A test of values, with `replacement(slot)` in the place of each slot.
  Guard substitute(AtomId atom, const std::function<TermId(Slot)>& replacement);

  bool holds(Guard guard, const Label& label) const;
  // A label that satisfies the guard, with few fields and plain values. Nothing if there is none, or the solver gives
  // up.
  std::optional<Label> example(Guard guard);

  const std::vector<Field>& fields() const { return fields_; }
  Type type(Slot slot) const { return fields_[slot.field.index].type; }
  const Terms& terms() const { return terms_; }
  const Atom& operator[](AtomId atom) const { return atoms_[atom.index]; }
  const std::vector<Slot>& slots(AtomId atom) const { return atom_slots_[atom.index]; }
  const TextAutomaton& automaton(const Atom& passes) const { return automata_[passes.index]; }
  Diagrams& diagrams() { return diagrams_; }
  const Diagrams& diagrams() const { return diagrams_; }
  Solver& solver() { return *solver_; }

 private:
  Guard all_present(TermId term);
  Guard equal(TermId left, TermId right);
  Guard less(TermId left, TermId right);
  Guard truth(TermId term);
  Diagrams::Placement placement(const Atom& atom, const std::vector<Slot>& slots);
  uint64_t rank(bool is_track, uint32_t index);

  std::vector<Field> fields_;
  Terms terms_;
  std::deque<Atom> atoms_;
  std::deque<std::vector<Slot>> atom_slots_;
  std::map<Atom, AtomId> atom_ids_;
  std::deque<TextAutomaton> automata_;
  std::map<std::pair<TextTest, std::string>, uint32_t> automaton_ids_;
  std::map<std::pair<bool, uint32_t>, uint64_t> ranks_;
  Diagrams diagrams_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace nwp::ir
