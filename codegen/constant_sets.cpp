#include "codegen/constant_sets.h"

#include <array>
#include <bit>
#include <unordered_set>
#include <utility>

#include "runtime/engine/constants.h"

namespace nwp::codegen {

using namespace ir;

namespace {

// Up to here, comparing with each constant and never branching is the faster way.
constexpr size_t kMostCompared = 24;
// Comparing with a string takes about a third of the instructions that a perfect table does.
constexpr size_t kFewestInPerfectTable = 3;
constexpr size_t kMostInPerfectTable = 64;

std::array<uint64_t, 2> head_of(std::string_view text) {
  std::array<uint64_t, 2> head = {};
  text.copy(reinterpret_cast<char*>(head.data()), sizeof head);
  return head;
}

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
    std::vector<const Term*> constants;
    std::vector<std::string_view> texts;
    for (const AtomId atom : atoms) texts.emplace_back(constants.emplace_back(&terms[guards[atom].right])->text);
    if (guards.type(slot) != Type::String || !add_perfect_table(slot, texts, globals)) {
      if (atoms.size() <= kMostCompared) continue;
      add_open_table(slot, constants, globals);
    }
    for (uint32_t number = 1; number <= atoms.size(); ++number) members_[atoms[number - 1]] = {slot, number};
  }
}

// There is none if two strings of one size have the same head.
bool ConstantSets::add_perfect_table(Slot slot, const std::vector<std::string_view>& texts, Globals& globals) {
  constexpr int kTriesOfOneSize = 256;
  if (texts.size() < kFewestInPerfectTable || texts.size() > kMostInPerfectTable) return false;
  Table table = {.mask = std::bit_ceil(2 * texts.size()) - 1, .multiplier = 1};
  Words numbers;
  const auto place_all = [&] {
    numbers.assign(table.mask + 1, 0);
    for (uint32_t number = 1; number <= texts.size(); ++number) {
      const auto [word, high] = head_of(texts[number - 1]);
      const uint64_t hash = (word + std::rotl(high, 29) + texts[number - 1].size()) * table.multiplier;
      if (std::exchange(numbers[hash >> std::countl_zero(table.mask)], number) != 0) return false;
    }
    return true;
  };
  for (int tries = 1; !place_all(); ++tries) {
    if (tries == 3 * kTriesOfOneSize) return false;
    if (tries % kTriesOfOneSize == 0) table.mask = 2 * table.mask + 1;
    table.multiplier = runtime::mix(tries) | 1;
  }
  Record all;
  for (const uint32_t number : numbers) {
    const std::string_view text = number == 0 ? "" : texts[number - 1];
    table.has_long_text |= text.size() > runtime::Kept::kInlineBytes;
    all.add(record_of(fill(&PerfectEntry::word, head_of(text)[0]), fill(&PerfectEntry::high, head_of(text)[1]),
                      fill(&PerfectEntry::size, text.size()), fill(&PerfectEntry::number, number),
                      fill(&PerfectEntry::text, globals.bytes(text))));
  }
  table.entries = globals.record(all);
  tables_[slot] = table;
  return true;
}

void ConstantSets::add_open_table(Slot slot, const std::vector<const Term*>& constants, Globals& globals) {
  const uint64_t mask = std::bit_ceil(2 * constants.size()) - 1;
  std::vector<Record> entries(mask + 1);
  for (uint32_t number = 1; number <= constants.size(); ++number) {
    const Term& constant = *constants[number - 1];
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

std::optional<ConstantSets::Member> ConstantSets::member(AtomId atom) const {
  const auto found = members_.find(atom);
  return found == members_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace nwp::codegen
