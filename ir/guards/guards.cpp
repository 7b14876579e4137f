#include "ir/guards/guards.h"

#include "ir/guards/evaluate.h"
#include "ir/guards/solver.h"

namespace nwp::ir {

Guards::Guards(Budget& budget, std::vector<Field> fields, Terms terms)
    : BooleanAlgebra(budget),
      fields_(std::move(fields)),
      terms_(std::move(terms)),
      diagrams_(budget),
      solver_(std::make_unique<Solver>(*this)) {
  rank(false, 0);  // Most guards ask for the name, so it comes first.
}

Guards::~Guards() = default;

bool Guards::satisfiable(Guard guard) { return solver_->satisfiable(guard); }
std::optional<Label> Guards::example(Guard guard) { return solver_->example(guard); }

FieldId Guards::add_field(Field field) {
  fields_.push_back(std::move(field));
  return FieldId(fields_.size() - 1);
}

TermId Guards::term(Slot slot) { return terms_.add({.op = Term::Op::Slot, .type = type(slot), .slot = slot}); }

TermId Guards::term(const Value& constant) {
  const auto type = static_cast<Type>(constant.index());
  switch (type) {
    case Type::Bool:
      return terms_.add({.type = type, .number = std::get<bool>(constant) ? 1 : 0});
    case Type::Int:
      return terms_.add({.type = type, .number = std::get<int64_t>(constant)});
    case Type::Bits:
      return terms_.add({.type = type, .number = std::get<uint64_t>(constant)});
    case Type::Float:
      return terms_.add({.op = Term::Op::Real, .type = type, .real = std::get<double>(constant)});
    case Type::String:
      break;
  }
  return terms_.add({.op = Term::Op::Text, .type = type, .text = std::get<std::string>(constant)});
}

// Fields and tracks are ordered by first use, which keeps those of one clause together.
uint64_t Guards::rank(bool is_track, uint32_t index) {
  return ranks_.try_emplace({is_track, index}, ranks_.size() + 1).first->second;
}

Diagrams::Placement Guards::placement(const Atom& atom, const std::vector<Slot>& slots) {
  if (atom.kind == Atom::Kind::Track) return {.level = rank(true, atom.index) << 8};
  Diagrams::Placement result;
  for (const Slot slot : slots) {
    const uint64_t field = rank(false, slot.field.index);
    result.level = std::max(result.level, field << 8 | static_cast<uint64_t>(slot.source) << 2);
    if (atom.needs_theory()) result.topics |= uint64_t{1} << field % 64;
  }
  result.exclusive =
      atom.kind == Atom::Kind::Equal && terms_[atom.left].op == Term::Op::Slot && terms_[atom.right].is_literal();
  if (!slots.empty() && atom.kind != Atom::Kind::Has) result.level |= result.exclusive ? 1 : 2;
  return result;
}

Guard Guards::of(const Atom& atom) {
  const auto [entry, added] = atom_ids_.try_emplace(atom, atoms_.size());
  if (added) {
    std::vector<Slot> read;
    if (atom.kind == Atom::Kind::Equal || atom.kind == Atom::Kind::Less) {
      std::ranges::set_union(terms_.slots(atom.left), terms_.slots(atom.right), std::back_inserter(read));
    } else if (atom.kind >= Atom::Kind::Has) {
      read = {atom.slot};
    }
    diagrams_.add_atom(placement(atom, read));
    atoms_.push_back(atom);
    atom_slots_.push_back(std::move(read));
  }
  return diagrams_.of(entry->second);
}

Guard Guards::of(Cube cube) {
  std::vector<Guard> parts;
  for (const Literal part : cube) {
    const Guard atom = diagrams_.of(atom_of(part));
    parts.push_back(is_positive(part) ? atom : complement(atom));
  }
  return all_of(parts);
}

Guard Guards::is(NodeKind kind) {
  const Guard call = ir::is_call(kind) ? is_call() : complement(is_call());
  return both(call, ir::has_return(kind) ? has_return() : complement(has_return()));
}

Guard Guards::has(Slot slot) {
  const Guard present = of(Atom{.kind = Atom::Kind::Has, .slot = slot});
  if (slot.source == Source::Own) return without(present, is(NodeKind::StrayReturn));
  return slot.source == Source::Return ? both(present, has_return()) : present;
}

Guard Guards::all_present(TermId term) {
  Guard result = kAlways;
  for (const Slot slot : terms_.slots(term)) result = both(result, has(slot));
  return result;
}

Guard Guards::compare(TermId left, Relation relation, TermId right) {
  const Guard left_present = all_present(left);
  const Guard present = both(left_present, all_present(right));
  return both(present, compare_values(left, relation, right));
}

Guard Guards::test_text(TermId subject, TextTest test, const std::string& argument) {
  const Guard present = all_present(subject);
  return both(present, test_value(subject, test, argument));
}

Guard Guards::compare_values(TermId left, Relation relation, TermId right) {
  switch (relation) {
    case Relation::Equal:
      return equal(left, right);
    case Relation::NotEqual:
      return complement(equal(left, right));
    case Relation::Less:
      return less(left, right);
    case Relation::LessEqual:
      return complement(less(right, left));
    case Relation::Greater:
      return less(right, left);
    case Relation::GreaterEqual:
      break;
  }
  return complement(less(left, right));
}

Guard Guards::truth(TermId term) {
  if (terms_[term].op == Term::Op::Slot) return of(Atom{.kind = Atom::Kind::Flag, .slot = terms_[term].slot});
  return terms_[term].number != 0 ? kAlways : kNever;
}

Guard Guards::equal(TermId left, TermId right) {
  if (left == right) return kAlways;
  if (terms_[left].type == Type::Bool) {
    const Guard first = truth(left);
    return same(first, truth(right));
  }
  const bool left_fixed = terms_.slots(left).empty();
  const bool right_fixed = terms_.slots(right).empty();
  if (left_fixed && right_fixed) return order(terms_, left, right, {}) == 0 ? kAlways : kNever;
  if (left_fixed || (!right_fixed && right < left)) std::swap(left, right);
  return of(Atom{.kind = Atom::Kind::Equal, .left = left, .right = right});
}

Guard Guards::less(TermId left, TermId right) {
  if (left == right) return kNever;
  if (terms_.slots(left).empty() && terms_.slots(right).empty()) {
    return order(terms_, left, right, {}) < 0 ? kAlways : kNever;
  }
  return of(Atom{.kind = Atom::Kind::Less, .left = left, .right = right});
}

Guard Guards::test_value(TermId subject, TextTest test, const std::string& argument) {
  auto known = automaton_ids_.find({test, argument});
  if (known == automaton_ids_.end()) {
    automata_.push_back(text_automaton(test, argument, budget()));
    known = automaton_ids_.emplace(std::pair(test, argument), automata_.size() - 1).first;
  }
  const Term& term = terms_[subject];
  if (term.op != Term::Op::Slot) return automata_[known->second].accepts(term.text) ? kAlways : kNever;
  return of(
      Atom{.kind = Atom::Kind::Passes, .index = known->second, .slot = term.slot, .test = test, .text = argument});
}

Guard Guards::at(NodeKind kind, Guard guard) {
  // The two atoms of the kind come before all others.
  while (!Diagrams::is_constant(guard)) {
    const Diagrams::Node node = diagrams_[guard];
    const Atom::Kind test = (*this)[node.atom].kind;
    if (test != Atom::Kind::IsCall && test != Atom::Kind::HasReturn) break;
    guard = (test == Atom::Kind::IsCall ? ir::is_call(kind) : ir::has_return(kind)) ? node.high : node.low;
  }
  return guard;
}

Guard Guards::with_tracks(Guard guard, const std::function<std::optional<Guard>(uint32_t)>& value) {
  return diagrams_.compose(guard, [&](AtomId id) {
    const Atom& atom = (*this)[id];
    const std::optional<Guard> replacement = atom.kind == Atom::Kind::Track ? value(atom.index) : std::nullopt;
    return replacement ? *replacement : diagrams_.of(id);
  });
}

Guard Guards::substitute(AtomId id, const std::function<TermId(Slot)>& replacement) {
  std::map<TermId, TermId> done;
  const std::function<TermId(TermId)> rewrite = [&](TermId old) {
    if (const auto found = done.find(old); found != done.end()) return found->second;
    Term copy = terms_[old];
    if (copy.op == Term::Op::Slot) return replacement(copy.slot);
    if (copy.arity() > 0) copy.left = rewrite(copy.left);
    if (copy.arity() > 1) copy.right = rewrite(copy.right);
    return done[old] = terms_.add(copy);
  };
  const Atom& atom = (*this)[id];
  if (atom.kind == Atom::Kind::Flag) return truth(replacement(atom.slot));
  if (atom.kind == Atom::Kind::Passes) return test_value(replacement(atom.slot), atom.test, atom.text);
  const TermId left = rewrite(atom.left);
  const TermId right = rewrite(atom.right);
  return atom.kind == Atom::Kind::Equal ? equal(left, right) : less(left, right);
}

bool Guards::holds(Guard guard, const Label& label) const {
  while (!Diagrams::is_constant(guard)) {
    const Diagrams::Node node = diagrams_[guard];
    guard = evaluate(*this, (*this)[node.atom], label) ? node.high : node.low;
  }
  return guard == kAlways;
}

}  // namespace nwp::ir
