#include "ir/interner.h"

#include <array>
#include <bit>
#include <cstring>

namespace nwp::ir {

size_t Interner::bucket(WordSpan key) const {
  constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;
  uint64_t hash = key.size();
  size_t at = 0;
  if (key.size() >= 16) {
    // Four chains of multiplications run side by side.
    std::array<uint64_t, 4> lanes{};
    for (; at + 8 <= key.size(); at += 8) {
#pragma GCC unroll 4
      for (size_t lane = 0; lane < 4; ++lane) {
        uint64_t pair = 0;
        std::memcpy(&pair, &key[at + 2 * lane], sizeof pair);
        lanes[lane] = std::rotl(lanes[lane] + pair, 29) * kMultiplier;
      }
    }
    for (const uint64_t lane : lanes) hash = std::rotl(hash ^ lane, 29) * kMultiplier;
  }
  for (; at + 1 < key.size(); at += 2) {
    hash = (hash ^ (key[at] | uint64_t{key[at + 1]} << 32)) * kMultiplier;
    hash ^= hash >> 32;
  }
  hash = (hash ^ (at < key.size() ? key[at] : 0)) * kMultiplier;
  const size_t mask = buckets_.size() - 1;
  size_t place = (hash >> 32) & mask;
  while (buckets_[place] != kNone && !std::ranges::equal((*this)[buckets_[place]], key)) place = (place + 1) & mask;
  return place;
}

uint32_t Interner::intern(WordSpan key) {
  budget_->spend(8 + key.size() / 4);
  const size_t place = bucket(key);
  if (buckets_[place] != kNone) return buckets_[place];

  budget_->spend(30);
  if (!lasts_) budget_->hold(4 * (words_.size() + key.size()) + 24 * starts_.size());
  if (lasts_) budget_->grow(4 * key.size() + 24);
  const uint32_t id = size();
  words_.insert(words_.end(), key.begin(), key.end());
  starts_.push_back(words_.size());
  buckets_[place] = id;
  if (2 * starts_.size() > buckets_.size()) {
    buckets_.assign(buckets_.size() * 2, kNone);
    for (uint32_t old = 0; old <= id; ++old) buckets_[bucket((*this)[old])] = old;
  }
  return id;
}

}  // namespace nwp::ir
