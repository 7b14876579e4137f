#include "ir/guards/theory.h"

namespace nwp::ir {

std::vector<Slot> slots_of(const Guards& guards, Cube cube) {
  std::vector<Slot> slots;
  for (const Literal part : cube) {
    const std::vector<Slot>& read = guards.slots(atom_of(part));
    slots.insert(slots.end(), read.begin(), read.end());
  }
  sort_unique(slots);
  return slots;
}

Guard instantiate(Guards& guards, Cube cube, Slot slot, TermId value) {
  std::vector<Guard> parts;
  for (const Literal part : cube) {
    const Guard atom =
        guards.substitute(atom_of(part), [&](Slot read) { return read == slot ? value : guards.term(read); });
    parts.push_back(is_positive(part) ? atom : guards.complement(atom));
  }
  return guards.all_of(parts);
}

}  // namespace nwp::ir
