#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/json/scan.h"

namespace nwp::runtime {

// Numbers a set of keys that is known before the input is read, and finds one in a few instructions.
class KeyMap {
 public:
  static constexpr uint32_t kMissing = 0;

  KeyMap() = default;
  KeyMap(std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) insert(key);
  }

  const std::vector<std::string>& keys() const { return keys_; }
  bool contains(std::string_view key) const { return find(key) != kMissing; }

  // Keys are numbered from 1, in the order of their first insertion.
  uint32_t insert(std::string_view key) {
    if (const uint32_t known = find(key); known != kMissing) return known;
    keys_.emplace_back(key);
    if (keys_.size() * kSparseness > slots_.size()) {
      slots_.assign(slots_.size() * 4, {});
      shift_ -= 2;
      for (uint32_t number = 1; number < keys_.size(); ++number) place(number);
    }
    place(keys_.size());
    return keys_.size();
  }

  [[gnu::always_inline]] uint32_t find(std::string_view key) const { return find(key, head_of(key)); }

  // Eight bytes are read even from a shorter key.
  [[gnu::always_inline]] uint32_t find_padded(std::string_view key) const {
    const unsigned half = 4 * std::min<size_t>(key.size(), 8);
    return find(key, load<uint64_t>(key.begin()) & ~(~uint64_t{0} << half << half));
  }

 private:
  static constexpr size_t kSparseness = 8;

  struct Slot {
    uint64_t head = 0;
    uint32_t size = 0;
    uint32_t number = kMissing;
  };

  static uint64_t head_of(std::string_view key) {
    if (key.size() >= 8) return load<uint64_t>(key.begin());
    if (key.size() >= 4) {
      return load<uint32_t>(key.begin()) | uint64_t{load<uint32_t>(key.begin() + key.size() - 4)}
                                               << 8 * (key.size() - 4);
    }
    uint64_t head = 0;
    for (size_t at = key.size(); at > 0; --at) head = head << 8 | static_cast<uint8_t>(key[at - 1]);
    return head;
  }

  static bool same_rest(std::string_view key, std::string_view known) {
    const size_t last = key.size() - 8;
    return load<uint64_t>(key.begin() + last) == load<uint64_t>(known.begin() + last) && (last <= 8 || key == known);
  }

  size_t home(uint64_t head, size_t size) const { return (head + size) * 0x9E3779B97F4A7C15 >> shift_; }
  size_t after(size_t slot) const { return (slot + 1) & (slots_.size() - 1); }

  [[gnu::always_inline]] uint32_t find(std::string_view key, uint64_t head) const {
    for (size_t at = home(head, key.size());; at = after(at)) {
      const Slot& slot = slots_[at];
      if (slot.number == kMissing) return kMissing;
      if (slot.head == head && slot.size == key.size() && (key.size() <= 8 || same_rest(key, keys_[slot.number - 1]))) {
        return slot.number;
      }
    }
  }

  void place(uint32_t number) {
    const std::string& key = keys_[number - 1];
    size_t at = home(head_of(key), key.size());
    while (slots_[at].number != kMissing) at = after(at);
    slots_[at] = {head_of(key), static_cast<uint32_t>(key.size()), number};
  }

  std::vector<std::string> keys_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  unsigned shift_ = 64 - 6;
};

}  // namespace nwp::runtime
