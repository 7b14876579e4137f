#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "runtime/engine/digest_columns.h"

namespace nwp::runtime {

using Bits = std::vector<uint64_t>;

inline bool is_empty(const Bits& bits) {
  return std::ranges::all_of(bits, [](uint64_t word) { return word == 0; });
}

// What some part of a trace lets a wanted automaton do, while it lets an unwanted one do no more than `unwanted`.
struct Prospect {
  Bits wanted;
  Bits unwanted;
  friend auto operator<=>(const Prospect&, const Prospect&) = default;
};

// Keeps, for each wanted bit, only the minimal unwanted sets that come with it.
//
// Digests rule out nearly all comparisons. The first few are scanned, and the columns find the others that may fit.
// Neither the result nor the work that is counted depends on where scanning stops.
class Antichain {
 public:
  Antichain() = default;
  explicit Antichain(size_t most_scanned) : most_scanned_(most_scanned) {}

  // Whether the prospect adds anything. If so it gets the next index, and prospects that it outdoes become empty.
  bool insert(Prospect prospect) {
    if (is_empty(prospect.wanted)) return false;
    work_ += prospect.unwanted.size();
    const Digest digest(prospect.unwanted);
    if (const size_t at = position_that_outdoes(prospect, digest); at != live_.size()) {
      // What outdid this prospect is likely to outdo the next.
      std::swap(live_[at], live_[at / 2]);
      note_position(at);
      note_position(at / 2);
      work_ += 2 * (at + 1);
      return false;
    }
    work_ += 4 * live_.size();
    drop_outdone_by(prospect, digest);
    live_.push_back({digest, all_.size()});
    all_.push_back(std::move(prospect));
    index_last();
    return true;
  }

  size_t indices() const { return all_.size(); }
  size_t size() const { return live_.size(); }
  bool is_live(size_t index) const { return !all_[index].wanted.empty(); }
  const Prospect& operator[](size_t index) const { return all_[index]; }
  // Roughly the words compared since the last call.
  uint64_t take_work() { return std::exchange(work_, 0); }

  std::vector<Prospect> take_sorted() {
    std::erase_if(all_, [](const Prospect& prospect) { return prospect.wanted.empty(); });
    std::ranges::sort(all_);
    live_.clear();
    clear_columns();
    return std::exchange(all_, {});
  }

 private:
  struct Live {
    Digest digest;
    size_t index;
  };

  bool has_columns() const { return columns_.slots() != 0; }

  // Takes from the prospect what older ones have, in their order, until nothing is left.
  size_t position_that_outdoes(Prospect& prospect, const Digest& digest) {
    const auto outdoes = [&](size_t at) {
      const Prospect& old = all_[live_[at].index];
      return is_subset(old.unwanted, prospect.unwanted) && !subtract(prospect.wanted, old.wanted);
    };
    const size_t scanned = has_columns() ? std::min(most_scanned_, live_.size()) : live_.size();
    for (size_t at = 0; at < scanned; ++at) {
      if (live_[at].digest.may_be_within(digest) && outdoes(at)) return at;
    }
    if (scanned == live_.size()) return scanned;
    candidates_.clear();
    columns_.for_each_within(digest, [&](size_t slot) {
      if (positions_[slot] >= scanned) candidates_.push_back(positions_[slot]);
    });
    std::ranges::sort(candidates_);
    const auto found = std::ranges::find_if(candidates_, outdoes);
    return found != candidates_.end() ? *found : live_.size();
  }

  void drop_outdone_by(Prospect& prospect, const Digest& digest) {
    candidates_.clear();
    if (has_columns()) {
      columns_.for_each_around(digest, [&](size_t slot) { candidates_.push_back(positions_[slot]); });
      std::ranges::sort(candidates_);
    } else {
      for (size_t at = 0; at < live_.size(); ++at) {
        if (digest.may_be_within(live_[at].digest)) candidates_.push_back(at);
      }
    }
    size_t dropped = 0;
    for (const size_t at : candidates_) {
      Prospect& old = all_[live_[at].index];
      if (!is_subset(prospect.unwanted, old.unwanted)) continue;
      if (old.unwanted == prospect.unwanted) {
        for (size_t word = 0; word < old.wanted.size(); ++word) prospect.wanted[word] |= old.wanted[word];
      }
      if (subtract(old.wanted, prospect.wanted)) continue;
      old = Prospect();
      candidates_[dropped++] = at;
    }
    if (dropped > 0) erase({candidates_.data(), dropped});
  }

  void erase(std::span<const size_t> ascending) {
    size_t kept = ascending.front();
    for (size_t at = kept; at < live_.size(); ++at) {
      if (!ascending.empty() && ascending.front() == at) {
        ascending = ascending.subspan(1);
        if (has_columns()) columns_.remove(slots_[live_[at].index]);
      } else {
        live_[kept] = live_[at];
        note_position(kept++);
      }
    }
    live_.erase(live_.begin() + static_cast<ptrdiff_t>(kept), live_.end());
  }

  void note_position(size_t at) {
    if (has_columns()) positions_[slots_[live_[at].index]] = at;
  }

  void clear_columns() {
    columns_.clear();
    positions_.clear();
  }

  void index_last() {
    if (columns_.slots() > 2 * live_.size()) clear_columns();
    if (!has_columns() && live_.size() <= 4 * most_scanned_) return;
    slots_.resize(all_.size());
    for (size_t at = has_columns() ? live_.size() - 1 : 0; at < live_.size(); ++at) {
      slots_[live_[at].index] = columns_.slots();
      positions_.push_back(at);
      columns_.add(live_[at].digest);
    }
  }

  static bool is_subset(const Bits& small, const Bits& large) {
    for (size_t at = 0; at < small.size(); ++at) {
      if ((small[at] & ~large[at]) != 0) return false;
    }
    return true;
  }

  // Whether anything is left.
  bool subtract(Bits& from, const Bits& taken) {
    work_ += from.size();
    uint64_t left = 0;
    for (size_t at = 0; at < from.size(); ++at) left |= from[at] &= ~taken[at];
    return left != 0;
  }

  std::vector<Prospect> all_;
  std::vector<Live> live_;
  uint64_t work_ = 0;

  size_t most_scanned_ = 256;
  DigestColumns columns_;            // of all live prospects, or of none
  std::vector<uint32_t> slots_;      // by index
  std::vector<uint32_t> positions_;  // in `live_`, by slot
  std::vector<size_t> candidates_;   // positions
};

}  // namespace nwp::runtime
