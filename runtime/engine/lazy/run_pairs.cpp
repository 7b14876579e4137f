#include "runtime/engine/lazy/run_pairs.h"

namespace nwp::runtime {

RunPairs Summaries::initial() const { return {{~uint32_t{0}}, Bits(code_.initial.begin(), code_.initial.end())}; }

RunPairs Summaries::after(const RunPairs& summary, const EdgeChunks& relation) const {
  RunPairs result{summary.entries, Bits(summary.rows.size())};
  for (size_t at = 0; at < summary.entries.size(); ++at) {
    add_image(row(summary.rows, at), relation, result.rows.data() + at * width_);
  }
  return result;
}

Bits Summaries::states(const RunPairs& summary) const {
  Bits states(width_);
  for (size_t at = 0; at < summary.rows.size(); at += width_) {
    for (size_t word = 0; word < width_; ++word) states[word] |= summary.rows[at + word];
  }
  return states;
}

RunPairs Summaries::entered(const RunPairs& left, uint32_t call) const {
  const Bits from = states(left);
  Bits entries(width_);
  for (const StackMove& push : code_.calls[call]) add_image(from, push.relation, entries.data());
  RunPairs result;
  for (size_t word = 0; word < width_; ++word) {
    for_each_bit(entries[word], 64 * word, [&](size_t entry) { result.entries.push_back(entry); });
  }
  result.rows.resize(result.entries.size() * width_);
  for (size_t at = 0; at < result.entries.size(); ++at) {
    result.rows[at * width_ + result.entries[at] / 64] = uint64_t{1} << result.entries[at] % 64;
  }
  return result;
}

RunPairs Summaries::returned(const RunPairs& left, uint32_t call, const RunPairs& inner, uint32_t exit) const {
  RunPairs result{left.entries, Bits(left.rows.size())};
  Bits reached(width_);
  for_each_symbol(code_.calls[call], code_.returns[exit], [&](const EdgeChunks& push, const EdgeChunks& pop) {
    for (size_t at = 0; at < left.entries.size(); ++at) {
      bool any = false;
      for_each_entry(row(left.rows, at), push, inner, [&](size_t entry) {
        for (size_t word = 0; word < width_; ++word) reached[word] |= inner.rows[entry * width_ + word];
        any = true;
      });
      if (!any) continue;
      add_image(reached, pop, result.rows.data() + at * width_);
      std::ranges::fill(reached, 0);
    }
  });
  return result;
}

}  // namespace nwp::runtime
