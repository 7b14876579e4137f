#include "codegen/constant_sets.h"

#include <bit>
#include <unordered_set>

#include "runtime/engine/constants.h"

namespace nwp::codegen {

using namespace ir;

namespace {

// Up to here, comparing with each constant and never branching is the faster way.
constexpr size_t kMostCompared = 24;

// Nothing for an int that no field can hold.
std::optional<uint64_t> word_of(const Term& constant) {
  if (constant.op == Term::Op::Text) return runtime::hash_text(constant.text.data(), constant.text.size());
  if (constant.op == Term::Op::Real) return std::bit_cast<uint64_t>(constant.real + 0.0);
  if (constant.type == Type::Int && constant.number != static_cast<int64_t>(constant.number)) return std::nullopt;
  return static_cast<uint64_t>(constant.number);
}

}  // namespace

std::vector<AtomId> atoms_of(const std::vector<MachineLayout>& layouts, std::vector<Guard> waiting,
                             const Diagrams& diagrams) {
  const auto add = [&](const std::vector<Guard>& more) { waiting.insert(waiting.end(), more.begin(), more.end()); };
  for (const MachineLayout& layout : layouts) {
    if (layout.machine != nullptr) {
      add(layout.machine->automaton.letters);
      add(layout.machine->contexts.calls);
    }
    if (layout.lazy == nullptr) continue;
    const LazyMachine& lazy = *layout.lazy;
    for (const auto* letters : {&lazy.event_letters, &lazy.stray_letters, &lazy.call_letters, &lazy.return_letters}) {
      add(*letters);
    }
  }
  std::vector<AtomId> atoms;
  for (std::unordered_set<Guard> seen; !waiting.empty();) {
    const Guard guard = waiting.back();
    waiting.pop_back();
    if (Diagrams::is_constant(guard) || !seen.insert(guard).second) continue;
    atoms.push_back(diagrams[guard].atom);
    waiting.insert(waiting.end(), {diagrams[guard].low, diagrams[guard].high});
  }
  sort_unique(atoms);
  return atoms;
}

ConstantSets::ConstantSets(const std::vector<MachineLayout>& layouts, const std::vector<Guard>& other_tests,
                           const Guards& guards, Globals& globals) {
  const Terms& terms = guards.terms();
  std::map<Slot, std::vector<AtomId>> by_slot;
  for (const AtomId id : atoms_of(layouts, other_tests, guards.diagrams())) {
    const Atom& atom = guards[id];
    if (atom.kind == Atom::Kind::Equal && terms[atom.left].op == Term::Op::Slot && terms[atom.right].is_literal()) {
      by_slot[terms[atom.left].slot].push_back(id);
    }
  }
  for (const auto& [slot, atoms] : by_slot) {
    if (atoms.size() <= kMostCompared) continue;
    const uint64_t mask = std::bit_ceil(2 * atoms.size()) - 1;
    std::vector<Record> entries(mask + 1);
    for (uint32_t number = 1; number <= atoms.size(); ++number) {
      members_[atoms[number - 1]] = {slot, number};
      const Term& constant = terms[guards[atoms[number - 1]].right];
      const std::optional<uint64_t> word = word_of(constant);
      if (!word) continue;
      uint64_t at = runtime::mix(*word) & mask;
      while (!entries[at].members().empty()) at = (at + 1) & mask;
      entries[at].number(number).number(*word).add(globals.text(constant.text));
    }
    Record all;
    for (const Record& entry : entries) {
      all.add(entry.members().empty() ? Record().number(0).number(0).pointer("null").number(0) : entry);
    }
    tables_[slot] = {globals.record(all), mask};
  }
}

std::optional<ConstantSets::Member> ConstantSets::member(AtomId atom) const {
  const auto found = members_.find(atom);
  return found == members_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace nwp::codegen
