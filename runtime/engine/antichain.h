#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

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
class Antichain {
 public:
  // Whether the prospect adds anything. If so it gets the next index, and prospects that it outdoes become empty.
  bool insert(Prospect prospect) {
    if (is_empty(prospect.wanted)) return false;
    work_ += 2 * live_.size() + prospect.unwanted.size();
    const Digest digest(prospect.unwanted);
    for (size_t at = 0; at < live_.size(); ++at) {
      if (!live_[at].digest.may_be_within(digest)) continue;
      const Prospect& old = all_[live_[at].index];
      if (!is_subset(old.unwanted, prospect.unwanted) || subtract(prospect.wanted, old.wanted)) continue;
      // What outdid this prospect is likely to outdo the next.
      std::swap(live_[at], live_[at / 2]);
      work_ -= 2 * (live_.size() - at - 1);
      return false;
    }
    work_ += 2 * live_.size();
    std::erase_if(live_, [&](const Live& live) {
      if (!digest.may_be_within(live.digest)) return false;
      Prospect& old = all_[live.index];
      if (!is_subset(prospect.unwanted, old.unwanted)) return false;
      if (old.unwanted == prospect.unwanted) {
        for (size_t at = 0; at < old.wanted.size(); ++at) prospect.wanted[at] |= old.wanted[at];
      }
      if (subtract(old.wanted, prospect.wanted)) return false;
      old = Prospect();
      return true;
    });
    live_.push_back({digest, all_.size()});
    all_.push_back(std::move(prospect));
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
    return std::exchange(all_, {});
  }

 private:
  // The first words of a set, folded in pairs. These lie side by side for all live prospects, and rule out nearly all.
  struct Digest {
    explicit Digest(const Bits& bits) {
      for (size_t at = 0; at < std::min<size_t>(bits.size(), 6); ++at)
        words[at / 2] |= std::rotl(bits[at], at % 2 == 0 ? 0 : 32);
    }
    bool may_be_within(const Digest& other) const {
      return ((words[0] & ~other.words[0]) | (words[1] & ~other.words[1]) | (words[2] & ~other.words[2])) == 0;
    }

    uint64_t words[3] = {};
  };
  struct Live {
    Digest digest;
    size_t index;
  };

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
};

}  // namespace nwp::runtime
