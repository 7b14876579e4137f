#pragma once

#include "runtime/values/fold.h"

namespace nwp::runtime::values {

struct StoredNode {
  Ref<LiveNode> node;
  Datum passes_gate;  // true or pending
};

// Where the nodes of one key meet the requests for it, whichever comes first.
struct Bucket {
  Fold* listeners = nullptr;  // the latest first
  PoolVector<StoredNode> nodes;
  size_t forgotten = 0;    // the first so many of `nodes` are empty
  Datum shared;            // for Selector::Way::Shared: the one fold, or its result
  bool is_listed = false;  // and whether its key is in a ValueList

  // In the order in which they were taken in.
  std::span<StoredNode> stored() { return std::span(nodes).subspan(forgotten); }
};

// The buckets of one selector.
class Index {
 public:
  using Entry = KeyTable<Bucket>::Entry;

  Index(uint32_t width, uint64_t seed) : table(width, seed), is_keyed_(width > 0) {}

  void erase_if_idle(Entry* bucket) {
    if (is_keyed_ && bucket->listeners == nullptr && bucket->stored().empty()) table.erase(bucket);
  }
  // With `time`, it can be forgotten. Times never fall.
  void store(Entry& bucket, StoredNode node, std::optional<int64_t> time);
  void remove_latest(Entry* bucket);
  void forget_older_than(__int128 time);
  void clear();
  size_t load() const { return table.size() + stored_; }

  KeyTable<Bucket> table;

 private:
  PoolVector<std::pair<int64_t, Entry*>> ages_;
  size_t forgotten_ = 0;  // of `ages_`
  size_t stored_ = 0;
  bool is_keyed_;
};

// The result of a selector over the nodes of one key that have ended so far.
struct RunningResult {
  struct HeldTotal final : Counted, Total {};

  Ref<HeldTotal> total;   // apart, so that the entries of other selectors fit a cache line
  uint32_t number = 0;    // a count, or a state of the reversed pattern
  uint32_t position = 0;  // in its group
  Ref<Clue> clue;
};

// For Selector::Way::Running. A key whose result is as if it had no nodes has no entry, so memory is only needed for
// the files that are open or the locks that are held.
class RunningTable {
 public:
  using Entry = KeyTable<RunningResult>::Entry;

  // `matcher` is null unless the selector has a pattern.
  RunningTable(const Selector& selector, Matcher* matcher, uint64_t seed, bool explains);

  // `node` is null unless reports need it, and `reason` is why it is selected.
  void add(const Datum* key, LiveNode* node, Clue* reason, Data readings);
  Datum result(const Datum* key, uint8_t explained) const;
  [[gnu::always_inline]] Glance glance(const Datum* key) const {
    const Entry* entry = table_.find(key);
    if (!selector_.is_total()) return Glance::of_truth(holds(entry));
    return entry == nullptr ? Total().glance(selector_) : entry->total->glance(selector_);
  }
  // The entries whose keys equal `key`, but for the part that is Selector::enumerated.
  std::span<Entry* const> group_of(const Datum* key) const;
  void clear();
  size_t load() const { return table_.size(); }

 private:
  struct KeyGroup {
    PoolVector<Entry*> entries;
  };

  // For a quantifier or a pattern. `entry` may be null.
  bool holds(const Entry* entry) const {
    if (matcher_ != nullptr) return matcher_->accepts(entry == nullptr ? Matcher::kStart : entry->number);
    const uint32_t count = entry == nullptr ? 0 : entry->number;
    return count >= selector_.least && count <= selector_.most;
  }
  Entry* find_or_add(const Datum* key);
  void erase(Entry* entry);
  void group_key(const Datum* key, DatumRow& into) const;

  const Selector& selector_;
  Matcher* matcher_;
  KeyTable<RunningResult> table_;
  KeyTable<KeyGroup> groups_;
  uint64_t seed_;
  bool explains_;
};

// Values for a `value` quantifier to try, in the order in which they came.
struct ValueList {
  PoolVector<const Datum*> values;
  Fold* listeners = nullptr;
};

// The values that a field has had.
class Domain : public ValueList {
 public:
  Domain(uint32_t field, FieldType type, uint64_t seed) : field(field), type(type), table_(1, seed) {}

  // Whether it is new.
  bool add(const Datum& value);
  // False once the field has had the value, and unknown until then.
  Datum lacks(const Datum& value);

  uint32_t field;
  FieldType type;

 private:
  struct Occurrence {
    bool has_occurred = false;
    Ref<Promise> awaited;
  };
  KeyTable<Occurrence> table_;
};

}  // namespace nwp::runtime::values
