#pragma once

#include "runtime/values/fold.h"

// For Shortcut::KeyStates: a `value` quantifier whose body is one count or pattern over the nodes with that value. Each
// value is then only a state of that count or pattern.
//
//   every value f of fd { nodes[fd == f] match (("open", "close")*) }
//
//   event "open" (fd = 4)    4 gets an entry, whose state needs a "close"
//   event "close" (fd = 4)   that is the state of the start again, so the entry goes
//
// A value with no entry has had no node, or might as well have had none, and does not count at the end of the trace.
namespace nwp::runtime::values {

class KeyStates {
 public:
  struct KeyState {
    uint32_t number = 0;  // a count, or a state of the pattern
    bool is_settled = false;
    uint64_t first_event = 0;
    Ref<Clue> clues[2];  // the nodes of a count in the first; or a pattern's latest two
  };
  using Entry = KeyTable<KeyState>::Entry;

  // `nodes` is the selector of the body. `matcher` is null unless that has a pattern.
  KeyStates(const Selector& nodes, bool is_negated, Matcher* matcher, uint64_t seed);

  // Whether a value that has no nodes can count. If so, each value of the field must be added.
  bool counts_without_nodes() const { return counts_at_end(start_); }
  bool can_count() const { return !is_decided(start_) || counts_at_end(start_); }

  // These two give the entry if its value has now come to count. `node` is null unless reports need it.
  const Entry* add_value(const Datum& value, uint64_t event);
  const Entry* add_node(const Datum& value, uint64_t event, Data letters, LiveNode* node);
  // The others that count, in the order in which they came.
  PoolVector<const Entry*> finish() const;

  size_t size() const { return table_.size(); }

  Fold* listeners = nullptr;

 private:
  Entry& entry_of(const Datum& value, uint64_t event);
  const Entry* settle(Entry& entry) const;
  bool is_decided(uint32_t state) const;
  bool counts_at_end(uint32_t state) const;

  const Selector& nodes_;
  Matcher* matcher_;
  KeyTable<KeyState> table_;
  uint32_t start_;
  bool is_negated_;
};

}  // namespace nwp::runtime::values
