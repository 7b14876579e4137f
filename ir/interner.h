#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "ir/budget.h"

namespace nwp::ir {

using Words = std::vector<uint32_t>;
using WordSpan = std::span<const uint32_t>;

inline constexpr uint32_t kNone = ~uint32_t{0};

template <class T>
void sort_unique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

// Numbers sequences of words from 0, in the order in which they are first seen: the states of every construction.
class Interner {
 public:
  // One that `lasts` serves many analyses, and each pays only for its growth.
  explicit Interner(Budget& budget, bool lasts = false) : budget_(&budget), lasts_(lasts), buckets_(16, kNone) {}

  uint32_t intern(WordSpan key);
  uint32_t intern(std::initializer_list<uint32_t> key) { return intern(WordSpan(key.begin(), key.size())); }
  // The number of `key`, or kNone.
  uint32_t find(WordSpan key) const { return buckets_[bucket(key)]; }
  uint32_t find(std::initializer_list<uint32_t> key) const { return find(WordSpan(key.begin(), key.size())); }

  // Valid until the next call of intern.
  WordSpan operator[](uint32_t id) const { return {words_.data() + starts_[id], words_.data() + starts_[id + 1]}; }
  Words copy(uint32_t id) const { return {(*this)[id].begin(), (*this)[id].end()}; }
  uint32_t size() const { return starts_.size() - 1; }

 private:
  size_t bucket(WordSpan key) const;

  Budget* budget_;
  bool lasts_;
  Words words_;
  std::vector<size_t> starts_{0};
  Words buckets_;
};

}  // namespace nwp::ir
