#pragma once

#include <algorithm>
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
    for (size_t at = 0; at < live_.size(); ++at) {
      const Prospect& old = all_[live_[at]];
      if (!is_subset(old.unwanted, prospect.unwanted) || subtract(prospect.wanted, old.wanted)) continue;
      // What outdid this prospect is likely to outdo the next.
      std::swap(live_[at], live_[at / 2]);
      work_ -= 2 * (live_.size() - at - 1);
      return false;
    }
    work_ += 2 * live_.size();
    std::erase_if(live_, [&](size_t index) {
      Prospect& old = all_[index];
      if (!is_subset(prospect.unwanted, old.unwanted)) return false;
      if (old.unwanted == prospect.unwanted) {
        for (size_t at = 0; at < old.wanted.size(); ++at) prospect.wanted[at] |= old.wanted[at];
      }
      if (subtract(old.wanted, prospect.wanted)) return false;
      old = Prospect();
      return true;
    });
    live_.push_back(all_.size());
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
  std::vector<size_t> live_;
  uint64_t work_ = 0;
};

}  // namespace nwp::runtime
