#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "runtime/engine/antichain.h"
#include "runtime/engine/lazy/code.h"

namespace nwp::runtime {

using Row = std::span<const uint64_t>;

// Where the runs of an automaton stand, inside one open call: for each state that the call entered, a row with a bit
// for each state that is reached from there. The top level has a single row.
struct RunPairs {
  std::vector<uint32_t> entries;  // ascending
  Bits rows;
  friend bool operator==(const RunPairs&, const RunPairs&) = default;
};

// The subset construction with summaries (D'Antoni and Alur, theorem 1), one step at a time.
class Summaries {
 public:
  explicit Summaries(const LazyCode& code) : code_(code), width_(code.final.size) {}

  size_t width() const { return width_; }
  Row row(const Bits& rows, size_t index) const { return Row(rows).subspan(index * width_, width_); }

  RunPairs initial() const;
  RunPairs after(const RunPairs& summary, const EdgeChunks& relation) const;
  RunPairs entered(const RunPairs& left, uint32_t call) const;
  RunPairs returned(const RunPairs& left, uint32_t call, const RunPairs& inner, uint32_t exit) const;
  // The states in any row.
  Bits states(const RunPairs& summary) const;

  // Calls `visit` with the row of `inner` for each state that `push` leads to from `from`.
  template <class Visit>
  void for_each_entry(Row from, const EdgeChunks& push, const RunPairs& inner, const Visit& visit) const;

 private:
  const LazyCode& code_;
  size_t width_;
};

template <class Visit>
void for_each_bit(uint64_t word, size_t first, const Visit& visit) {
  for (; word != 0; word &= word - 1) visit(first + std::countr_zero(word));
}

// Calls `visit` with the chunks that leave the states of a row.
template <class Visit>
void for_each_chunk(Row from, const EdgeChunks& relation, const Visit& visit) {
  const EdgeChunk* chunk = relation.begin();
  for (size_t word = 0; word < from.size() && chunk != relation.end(); ++word) {
    for_each_bit(from[word], 64 * word, [&](size_t state) {
      chunk = std::ranges::lower_bound(chunk, relation.end(), state, {}, &EdgeChunk::from);
      for (; chunk != relation.end() && chunk->from == state; ++chunk) visit(*chunk);
    });
  }
}

inline void add_image(Row from, const EdgeChunks& relation, uint64_t* into) {
  for_each_chunk(from, relation, [&](const EdgeChunk& chunk) { into[chunk.word] |= chunk.mask; });
}

inline void add_preimage(Row to, const EdgeChunks& relation, uint64_t* into) {
  for (const EdgeChunk& chunk : relation) {
    into[chunk.from / 64] |= uint64_t{(to[chunk.word] & chunk.mask) != 0} << chunk.from % 64;
  }
}

inline bool intersect(Row left, Row right) {
  for (size_t at = 0; at < left.size(); ++at) {
    if ((left[at] & right[at]) != 0) return true;
  }
  return false;
}

// Calls `visit` with the relations of each symbol that is both pushed and popped.
template <class Visit>
void for_each_symbol(const Array<StackMove>& pushes, const Array<StackMove>& pops, const Visit& visit) {
  const StackMove* pop = pops.begin();
  for (const StackMove& push : pushes) {
    pop = std::ranges::lower_bound(pop, pops.end(), push.symbol, {}, &StackMove::symbol);
    if (pop != pops.end() && pop->symbol == push.symbol) visit(push.relation, pop->relation);
  }
}

template <class Visit>
void Summaries::for_each_entry(Row from, const EdgeChunks& push, const RunPairs& inner, const Visit& visit) const {
  for_each_chunk(from, push, [&](const EdgeChunk& chunk) {
    for_each_bit(chunk.mask, size_t{64} * chunk.word,
                 [&](size_t entry) { visit(std::ranges::lower_bound(inner.entries, entry) - inner.entries.begin()); });
  });
}

}  // namespace nwp::runtime
