#include "runtime/values/key_states.h"

namespace nwp::runtime::values {

KeyStates::KeyStates(const Selector& nodes, bool is_negated, Matcher* matcher, uint64_t seed)
    : nodes_(nodes),
      matcher_(matcher),
      table_(1, seed),
      start_(matcher == nullptr ? 0 : Matcher::kStart),
      is_negated_(is_negated) {}

const KeyStates::Entry* KeyStates::add_value(const Datum& value, uint64_t event) {
  Entry& entry = entry_of(value, event);
  return entry.is_settled ? nullptr : settle(entry);
}

const KeyStates::Entry* KeyStates::add_node(const Datum& value, uint64_t event, Data letters, LiveNode* node) {
  Entry& entry = entry_of(value, event);
  if (entry.is_settled) return nullptr;
  if (matcher_ == nullptr) {
    ++entry.number;
    if (node != nullptr) entry.clues[0] = join(entry.clues[0].get(), node);
    return settle(entry);
  }
  entry.number = matcher_->step(entry.number, letters);
  if (entry.number == start_ && !counts_without_nodes()) {
    table_.erase(&entry);
    return nullptr;
  }
  if (node != nullptr) entry.clues[0] = std::exchange(entry.clues[1], Ref<Clue>(node));
  return settle(entry);
}

PoolVector<const KeyStates::Entry*> KeyStates::finish() const {
  PoolVector<const Entry*> counted;
  table_.for_each([&](const Entry& entry) {
    if (!entry.is_settled && counts_at_end(entry.number)) counted.push_back(&entry);
  });
  std::ranges::sort(counted, {}, &Entry::first_event);
  return counted;
}

KeyStates::Entry& KeyStates::entry_of(const Datum& value, uint64_t event) {
  const auto [entry, is_new] = table_.insert(&value);
  if (is_new) {
    entry->number = start_;
    entry->first_event = event;
  }
  return *entry;
}

const KeyStates::Entry* KeyStates::settle(Entry& entry) const {
  entry.is_settled = is_decided(entry.number);
  return entry.is_settled && counts_at_end(entry.number) ? &entry : nullptr;
}

bool KeyStates::is_decided(uint32_t state) const {
  if (matcher_ != nullptr) return state == Matcher::kDead || matcher_->accepts_any_more(state);
  return nodes_.most == kNothing ? state >= nodes_.least : state > nodes_.most;
}

bool KeyStates::counts_at_end(uint32_t state) const {
  const bool holds = matcher_ != nullptr ? matcher_->accepts(state) : state >= nodes_.least && state <= nodes_.most;
  return holds != is_negated_;
}

}  // namespace nwp::runtime::values
