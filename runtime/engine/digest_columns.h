#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace nwp::runtime {

// The first words of a set, folded in pairs. If one set lies within another, so does its digest.
struct Digest {
  static constexpr size_t kWords = 3;

  explicit Digest(std::span<const uint64_t> bits) {
    for (size_t at = 0; at < std::min(bits.size(), 2 * kWords); ++at)
      words[at / 2] |= std::rotl(bits[at], at % 2 == 0 ? 0 : 32);
  }
  bool may_be_within(const Digest& other) const {
    return ((words[0] & ~other.words[0]) | (words[1] & ~other.words[1]) | (words[2] & ~other.words[2])) == 0;
  }

  uint64_t words[kWords] = {};
};

// Many digests turned sideways: for each bit of a digest, the slots that have it. The digests around {3, 7} are then
// column 3 and column 7, so one operation on a word tests 64 of them, and a few columns mostly leave none.
class DigestColumns {
 public:
  size_t slots() const { return slots_; }
  void clear() { *this = {}; }

  // It gets the next slot.
  void add(const Digest& digest) {
    if (slots_ % kBlockSlots == 0) blocks_.emplace_back();
    const size_t slot = slots_++ % kBlockSlots;
    const auto mark = [slot](Column& column) { column[slot / 64] |= uint64_t{1} << slot % 64; };
    mark(blocks_.back().present);
    for (size_t at = 0; at < Digest::kWords; ++at) {
      used_[at] |= digest.words[at];
      for_each_bit(digest.words[at], [&](size_t bit) { mark(blocks_.back().columns[64 * at + bit]); });
    }
  }
  void remove(size_t slot) {
    blocks_[slot / kBlockSlots].present[slot % kBlockSlots / 64] &= ~(uint64_t{1} << slot % 64);
  }

  template <class Visit>
  void for_each_within(const Digest& digest, const Visit& visit) const {
    select<~uint64_t{0}>(digest, visit);
  }
  template <class Visit>
  void for_each_around(const Digest& digest, const Visit& visit) const {
    select<0>(digest, visit);
  }

 private:
  static constexpr size_t kBits = 64 * Digest::kWords;
  static constexpr size_t kBlockSlots = 1024;
  using Column = std::array<uint64_t, kBlockSlots / 64>;
  struct Block {
    Column present = {};
    std::array<Column, kBits> columns = {};
  };

  template <class Visit>
  static void for_each_bit(uint64_t word, const Visit& visit) {
    for (; word != 0; word &= word - 1) visit(std::countr_zero(word));
  }

  // The slots that have every bit of the digest, once the bits of both are flipped by `kFlip`.
  template <uint64_t kFlip, class Visit>
  void select(const Digest& digest, const Visit& visit) const {
    std::array<uint8_t, kBits> bits;
    size_t count = 0;
    for (size_t at = 0; at < Digest::kWords; ++at)
      for_each_bit((digest.words[at] ^ kFlip) & (used_[at] | ~kFlip),
                   [&](size_t bit) { bits[count++] = 64 * at + bit; });
    for (size_t number = 0; number < blocks_.size(); ++number) {
      Column left = blocks_[number].present;
      uint64_t any = 1;
      for (size_t next = 0; next < count && any != 0; ++next) {
        const Column& column = blocks_[number].columns[bits[next]];
        any = 0;
        for (size_t at = 0; at < left.size(); ++at) any |= left[at] &= column[at] ^ kFlip;
      }
      for (size_t at = 0; at < left.size() && any != 0; ++at)
        for_each_bit(left[at], [&](size_t bit) { visit(number * kBlockSlots + 64 * at + bit); });
    }
  }

  std::vector<Block> blocks_;
  size_t slots_ = 0;
  uint64_t used_[Digest::kWords] = {};
};

}  // namespace nwp::runtime
