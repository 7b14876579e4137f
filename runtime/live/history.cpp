#include "runtime/live/history.h"

#include <algorithm>

namespace nwp::runtime {

size_t TraceHistory::Generation::slot_of(uint64_t hash) const {
  size_t at = hash & (slots.size() - 1);
  while (slots[at].run != 0 && slots[at].hash != hash) at = (at + 1) & (slots.size() - 1);
  return at;
}

void TraceHistory::Generation::add(TraceKey key, const std::vector<uint32_t>& prints) {
  if (2 * traces >= slots.size()) {
    std::vector<Slot> smaller(std::max<size_t>(64, 2 * slots.size()));
    smaller.swap(slots);
    for (const Slot& slot : smaller) {
      if (slot.run != 0) slots[slot_of(slot.hash)] = slot;
    }
  }
  const uint64_t hash = key.hash();
  Slot& slot = slots[slot_of(hash)];
  traces += slot.run == 0 ? 1 : 0;
  words.insert(words.end(), prints.begin(), prints.end());
  words.push_back(prints.size());
  words.push_back(slot.run);
  slot = {hash, words.size()};
}

void TraceHistory::Generation::collect(TraceKey key, std::vector<uint32_t>& prints) const {
  for (uint64_t run = last_run(key); run != 0; run = words[run - 1]) {
    const auto end = words.begin() + run - 2;
    prints.insert(prints.end(), end - *end, end);
  }
}

void TraceHistory::take_prints(const SpanRecord* latest) {
  prints_.clear();
  for (const SpanRecord* span = latest; span != nullptr; span = span->next) {
    const uint64_t times = static_cast<uint64_t>(span->start) * 0xBF58476D1CE4E5B9 + static_cast<uint64_t>(span->end);
    const uint64_t mixed = span->id.value ^ times * 0x94D049BB133111EB;
    prints_.push_back((mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15 >> 32);
  }
}

void TraceHistory::store_prints(TraceKey key) {
  // A run's name has 32 bits.
  constexpr uint64_t kMostGenerationBytes = uint64_t{8} << 30;
  const uint64_t bytes = 4 * newer_.traces * sizeof(Slot) + newer_.words.size() * sizeof(uint32_t);
  if (bytes > std::min(most_bytes_ / 2, kMostGenerationBytes)) {
    std::swap(newer_, older_);
    std::ranges::fill(newer_.slots, Slot{});
    newer_.words.clear();
    newer_.traces = 0;
  }
  newer_.add(key, prints_);
}

void TraceHistory::add(TraceKey key, const SpanRecord* latest) {
  take_prints(latest);
  store_prints(key);
}

uint64_t TraceHistory::add_unknown(TraceKey key, const SpanRecord* latest) {
  take_prints(latest);
  std::ranges::sort(prints_);
  prints_.erase(std::unique(prints_.begin(), prints_.end()), prints_.end());
  std::vector<uint32_t> known;
  newer_.collect(key, known);
  older_.collect(key, known);
  std::ranges::sort(known);
  std::erase_if(prints_, [&](uint32_t print) { return std::ranges::binary_search(known, print); });
  if (!prints_.empty()) store_prints(key);
  return prints_.size();
}

}  // namespace nwp::runtime
