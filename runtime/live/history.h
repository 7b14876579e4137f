#pragma once

#include <cstdint>
#include <vector>

#include "runtime/live/prefetch.h"
#include "runtime/live/trace_key.h"
#include "runtime/readers/spans/span.h"

namespace nwp::runtime {

// Remembers traces that are no longer held, and four bytes for each of their spans. That tells a span that comes again
// from one that comes late. It has two generations, and forgets the older when the newer fills half the budget.
class TraceHistory {
 public:
  explicit TraceHistory(uint64_t most_bytes) : most_bytes_(most_bytes) {}

  // `latest` leads to the other spans. A trace may be added to again.
  void add(TraceKey key, const SpanRecord* latest);
  bool knows(TraceKey key) const { return newer_.last_run(key) != 0 || older_.last_run(key) != 0; }
  void prefetch(TraceKey key) const {
    for (const Generation* one : {&newer_, &older_}) {
      if (one->traces > 0) prefetch_bytes(&one->slots[key.hash() & (one->slots.size() - 1)]);
    }
  }
  // Adds the spans, and returns how many different ones it did not know.
  uint64_t add_unknown(TraceKey key, const SpanRecord* latest);

 private:
  struct Slot {
    uint64_t hash = 0;
    uint64_t run = 0;  // 0 if the slot is free
  };

  // A run in `words` is the prints of some spans, their count, and where the trace's previous run ends. It is named by
  // its own end.
  struct Generation {
    std::vector<Slot> slots;
    std::vector<uint32_t> words;
    size_t traces = 0;

    size_t slot_of(uint64_t hash) const;
    uint64_t last_run(TraceKey key) const { return traces == 0 ? 0 : slots[slot_of(key.hash())].run; }
    void add(TraceKey key, const std::vector<uint32_t>& prints);
    void collect(TraceKey key, std::vector<uint32_t>& prints) const;
  };

  void take_prints(const SpanRecord* latest);
  void store_prints(TraceKey key);

  uint64_t most_bytes_;
  Generation newer_;
  Generation older_;
  std::vector<uint32_t> prints_;
};

}  // namespace nwp::runtime
