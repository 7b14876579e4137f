#include "codegen/observations.h"

#include <bit>
#include <set>

namespace nwp::codegen {

using namespace ir;

namespace {

// A table has more places than constants, which are numbered from 1.
uint32_t width_of_number(const ConstantSets& sets, Slot slot) { return std::bit_width(sets.table(slot).mask); }

}  // namespace

bool Observations::suit(const std::vector<MachineLayout>& layouts, const Guards& guards, const ConstantSets& sets) {
  const auto is_lazy = [](const MachineLayout& layout) { return layout.lazy != nullptr; };
  const auto has_tables = [](const MachineLayout& layout) { return layout.machine != nullptr; };
  if (std::ranges::any_of(layouts, is_lazy) || std::ranges::none_of(layouts, has_tables)) return false;
  std::set<Slot> numbered;
  uint64_t bits = 0;
  for (const AtomId atom : atoms_of(layouts, {}, guards.diagrams())) {
    const auto member = sets.member(atom);
    if (!member) ++bits;
    // A number is never split between words, so it may waste as many bits as it has.
    if (member && numbered.insert(member->slot).second) bits += 2 * width_of_number(sets, member->slot);
  }
  return bits <= 64 * runtime::kMostObservedWords;
}

Observations::Bits Observations::ask(const Question& question, NodeKind asker) {
  const auto [entry, added] = answers_.try_emplace(question);
  Answer& answer = entry->second;
  answer.askers |= 1U << static_cast<int>(asker);
  if (!added) return answer.bits;
  const Slot* numbered = std::get_if<Slot>(&question);
  const std::vector<Slot> slots =
      numbered != nullptr ? std::vector{*numbered} : guards_.slots(std::get<AtomId>(question));
  answer.reads_return = std::ranges::count(slots, Source::Return, &Slot::source) != 0;
  next_.width = numbered != nullptr ? width_of_number(sets_, *numbered) : 1;
  if (next_.shift + next_.width > 64) next_ = {next_.word + 1, 0, next_.width};
  answer.bits = next_;
  next_.shift += next_.width;
  return answer.bits;
}

}  // namespace nwp::codegen
