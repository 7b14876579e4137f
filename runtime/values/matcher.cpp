#include "runtime/values/matcher.h"

#include <algorithm>

namespace nwp::runtime::values {

Matcher::Matcher(const std::vector<PatternPart>& pattern, MemoryMeter& meter)
    : pattern_(pattern), meter_(meter), matches_nothing_(optional_parts(pattern)), remainders_(1), is_optional_{true} {
  intern(Remainders());
  // A sequence is spelled out, so that a run which comes round to the start is in the same state.
  const PatternPart& top = pattern.back();
  const uint32_t last = pattern.size() - 1;
  const std::vector<uint32_t> parts = top.op == PatternPart::Op::Sequence ? top.parts : std::vector{last};
  RemainderId start = kDone;
  for (size_t at = parts.size(); at-- > 0;) start = intern(whole(parts[at], start));
  intern(Remainders{start});
}

Matcher::Remainder Matcher::whole(uint32_t part, RemainderId next) const {
  return {part, matches_nothing_[part] ? 0 : pattern_[part].least, pattern_[part].most, next};
}

bool Matcher::can_skip(const Remainder& head) const {
  return pattern_[head.part].op == PatternPart::Op::Repeat ? head.least == 0 : matches_nothing_[head.part];
}

// Adds what remains if the node is the first of the head's own.
void Matcher::read_into(const Remainder& head, Reading& reading) {
  const PatternPart& part = pattern_[head.part];
  switch (part.op) {
    case PatternPart::Op::Letter: {
      const Datum& letter = reading.letters[part.letter];
      if (letter.is_pending() ? reading.if_unknown : letter.is_true()) reading.after.push_back(head.next);
      return;
    }
    case PatternPart::Op::Any:
      return reading.after.push_back(head.next);
    case PatternPart::Op::Choice:
      for (const uint32_t choice : part.parts) read_into(whole(choice, head.next), reading);
      return;
    case PatternPart::Op::Sequence: {
      const auto required = std::ranges::find_if(part.parts, [&](uint32_t one) { return !matches_nothing_[one]; });
      RemainderId next = head.next;
      for (auto at = part.parts.end(); at != part.parts.begin();) {
        if (--at <= required) read_into(whole(*at, next), reading);
        next = intern(whole(*at, next));
      }
      return;
    }
    case PatternPart::Op::Repeat: {
      if (head.most == 0) return;
      const Remainder again{head.part, std::max(head.least, 1U) - 1, head.most - (head.most == kNothing ? 0 : 1),
                            head.next};
      return read_into(whole(part.parts[0], again.most == 0 ? head.next : intern(again)), reading);
    }
  }
}

Matcher::State Matcher::compute_step(State from, Data letters, bool if_unknown) {
  Reading reading{letters, if_unknown, {}};
  for (RemainderId id : *states_[from].remainders) {
    while (id != kDone) {
      const Remainder head = remainders_[id];
      read_into(head, reading);
      id = can_skip(head) ? head.next : kDone;
    }
  }
  std::ranges::sort(reading.after);
  reading.after.erase(std::unique(reading.after.begin(), reading.after.end()), reading.after.end());
  return intern(std::move(reading.after));
}

Matcher::Bounds Matcher::step(Bounds from, const Datum& selected, Data letters) {
  const Bounds taken{step(from.may, letters, true), step(from.must, letters, false)};
  if (!selected.is_pending()) return taken;
  Remainders either;
  Remainders both;
  std::ranges::set_union(*states_[from.may].remainders, *states_[taken.may].remainders, std::back_inserter(either));
  std::ranges::set_intersection(*states_[from.must].remainders, *states_[taken.must].remainders,
                                std::back_inserter(both));
  return {intern(std::move(either)), intern(std::move(both))};
}

Matcher::RemainderId Matcher::intern(const Remainder& remainder) {
  if (const auto found = remainder_ids_.find(remainder); found != remainder_ids_.end()) return found->second;
  charge(6 * sizeof(Remainder));
  is_optional_.push_back(can_skip(remainder) && is_optional_[remainder.next]);
  remainders_.push_back(remainder);
  return remainder_ids_[remainder] = remainders_.size() - 1;
}

Matcher::State Matcher::intern(Remainders remainders) {
  if (const auto found = state_ids_.find(remainders); found != state_ids_.end()) return found->second;
  charge(2 * sizeof(StateInfo) + remainders.capacity() * sizeof(RemainderId));
  const auto entry = state_ids_.emplace(std::move(remainders), states_.size()).first;
  StateInfo& state = states_.emplace_back(StateInfo{.remainders = &entry->first});
  state.successors.fill(kNothing);
  for (const RemainderId id : entry->first) {
    if (!is_optional_[id]) continue;
    state.accepts = true;
    const PatternPart& head = pattern_[remainders_[id].part];
    state.accepts_any_more |= id != kDone && head.op == PatternPart::Op::Repeat && remainders_[id].most == kNothing &&
                              pattern_[head.parts[0]].op == PatternPart::Op::Any;
  }
  return entry->second;
}

void Matcher::charge(uint64_t bytes) {
  meter_.charge(bytes);
  charged_ += bytes;
}

}  // namespace nwp::runtime::values
