#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "runtime/live/prefetch.h"
#include "runtime/live/trace_key.h"

namespace nwp::runtime {

// Owns objects by the key of their `trace`. It is an open table with the hashes in it, so that a look-up waits for
// memory once, and that wait can be begun early. With std::unordered_map, look-ups took 5% of a monitor's time.
template <class Entry>
class TraceTable {
 public:
  void prefetch(TraceKey key) const { prefetch_bytes(&slots_[key.hash() & mask()]); }
  Entry* find(TraceKey key) const { return slots_[slot_of(key)].entry.get(); }

  // Its key must be new.
  Entry& insert(std::unique_ptr<Entry> entry) {
    if (2 * ++size_ > slots_.size()) grow();
    const TraceKey key = entry->trace.key();
    return *(slots_[slot_of(key)] = {key.hash(), std::move(entry)}).entry;
  }

  std::unique_ptr<Entry> extract(TraceKey key) {
    size_t hole = slot_of(key);
    std::unique_ptr<Entry> entry = std::move(slots_[hole].entry);
    --size_;
    // Those that had to pass the hole move back into it.
    for (size_t at = (hole + 1) & mask(); slots_[at].entry; at = (at + 1) & mask()) {
      if (((at - slots_[at].hash) & mask()) >= ((at - hole) & mask()))
        slots_[std::exchange(hole, at)] = std::move(slots_[at]);
    }
    return entry;
  }

 private:
  struct Slot {
    uint64_t hash = 0;
    std::unique_ptr<Entry> entry;
  };

  size_t mask() const { return slots_.size() - 1; }

  size_t slot_of(TraceKey key) const {
    const uint64_t hash = key.hash();
    size_t at = hash & mask();
    while (slots_[at].entry && (slots_[at].hash != hash || slots_[at].entry->trace.key() != key))
      at = (at + 1) & mask();
    return at;
  }

  void grow() {
    for (Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      size_t at = slot.hash & mask();
      while (slot.entry && slots_[at].entry) at = (at + 1) & mask();
      if (slot.entry) slots_[at] = std::move(slot);
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  size_t size_ = 0;
};

}  // namespace nwp::runtime
