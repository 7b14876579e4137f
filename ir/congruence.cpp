#include "ir/congruence.h"

#include <numeric>

namespace nwp::ir {
namespace {

// A partition in which marked nodes can be split from their blocks, in time proportional to their number.
class Blocks {
 public:
  explicit Blocks(const Words& colours) : nodes_(colours.size()), place_(colours.size()), block_(colours.size()) {
    std::iota(nodes_.begin(), nodes_.end(), 0);
    std::ranges::stable_sort(nodes_, {}, [&](uint32_t node) { return colours[node]; });
    for (uint32_t at = 0; at < nodes_.size(); ++at) {
      if (at == 0 || colours[nodes_[at]] != colours[nodes_[at - 1]]) ranges_.push_back({at, at, at});
      ++ranges_.back().end;
      place_[nodes_[at]] = at;
      block_[nodes_[at]] = ranges_.size() - 1;
    }
  }

  uint32_t size() const { return ranges_.size(); }
  uint32_t of(uint32_t node) const { return block_[node]; }
  WordSpan nodes(uint32_t block) const {
    return {nodes_.data() + ranges_[block].begin, nodes_.data() + ranges_[block].end};
  }

  void mark(uint32_t node) {
    Range& range = ranges_[block_[node]];
    if (range.unmarked == range.begin) touched_.push_back(block_[node]);
    const uint32_t other = nodes_[range.unmarked];
    std::swap(nodes_[place_[node]], nodes_[range.unmarked++]);
    std::swap(place_[node], place_[other]);
  }

  // The smaller part of each split becomes a new block.
  void split() {
    for (const uint32_t block : touched_) {
      const auto [begin, middle, end] = ranges_[block];
      ranges_[block].unmarked = begin;
      if (middle == end) continue;
      Range smaller{begin, begin, middle};
      Range larger{middle, middle, end};
      if (middle - begin > end - middle) std::swap(smaller, larger);
      ranges_[block] = larger;
      for (uint32_t at = smaller.begin; at < smaller.end; ++at) block_[nodes_[at]] = ranges_.size();
      ranges_.push_back(smaller);
    }
    touched_.clear();
  }

 private:
  struct Range {
    uint32_t begin;
    uint32_t unmarked;
    uint32_t end;
  };
  Words nodes_;
  Words place_;
  Words block_;
  Words touched_;
  std::vector<Range> ranges_;
};

}  // namespace

Words coarsest_congruence(const Words& colours, uint32_t labels, const EdgeSource& edges, Budget& budget) {
  struct Incoming {
    uint32_t from;
    uint32_t label;
  };
  std::vector<size_t> starts(colours.size() + 2);
  edges([&](uint32_t, uint32_t, uint32_t to) { ++starts[to + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  budget.hold(starts.back() * sizeof(Incoming));
  budget.spend(starts.back() * 8);
  std::vector<Incoming> incoming(starts.back());
  edges([&](uint32_t from, uint32_t label, uint32_t to) { incoming[starts[to + 1]++] = {from, label}; });

  Blocks blocks(colours);
  std::vector<Words> sources(labels);
  Words seen_labels;
  for (uint32_t splitter = 0; splitter < blocks.size() && blocks.size() < colours.size(); ++splitter) {
    for (const uint32_t node : blocks.nodes(splitter)) {
      budget.spend(5 * (starts[node + 1] - starts[node]));
      for (size_t at = starts[node]; at < starts[node + 1]; ++at) {
        Words& bucket = sources[incoming[at].label];
        if (bucket.empty()) seen_labels.push_back(incoming[at].label);
        bucket.push_back(incoming[at].from);
      }
    }
    for (const uint32_t label : seen_labels) {
      for (const uint32_t node : sources[label]) blocks.mark(node);
      blocks.split();
      sources[label].clear();
    }
    seen_labels.clear();
  }

  Words numbers(blocks.size(), kNone);
  Words result(colours.size());
  uint32_t next = 0;
  for (uint32_t node = 0; node < result.size(); ++node) {
    uint32_t& number = numbers[blocks.of(node)];
    if (number == kNone) number = next++;
    result[node] = number;
  }
  return result;
}

Words representatives(WordSpan blocks) {
  Words first;
  for (uint32_t node = 0; node < blocks.size(); ++node) {
    if (blocks[node] - blocks[0] == first.size()) first.push_back(node);
  }
  return first;
}

}  // namespace nwp::ir
