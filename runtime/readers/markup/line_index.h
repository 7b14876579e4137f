#pragma once

#include <emmintrin.h>

#include <cstdint>
#include <string_view>
#include <vector>

#include "runtime/json/scan.h"

namespace nwp::runtime {

// Tells the line of any byte in the latest piece of a stream, in constant time. Expat can tell it too, but asking at
// each tag makes reading a tenth slower.
class LineIndex {
 public:
  void add_piece(std::string_view piece) {
    start_ += size_;
    size_ = piece.size();
    blocks_.resize(size_ / kBlockBytes + 1);
    size_t at = 0;
    for (Block& block : blocks_) {
      const bool whole = at + kBlockBytes <= size_;
      char rest[kBlockBytes] = {};
      const size_t count = whole ? kBlockBytes : piece.copy(rest, kBlockBytes, at);
      const char* bytes = whole ? piece.data() + at : rest;
      const uint64_t returns = positions_of('\r', bytes);
      block = {line_, returns | (positions_of('\n', bytes) & ~(returns << 1 | after_return_))};
      if (count > 0) after_return_ = returns >> (count - 1);
      line_ += count_of(block.line_ends);
      at += kBlockBytes;
    }
  }

  bool holds(uint64_t offset) const { return offset - start_ <= size_; }

  uint64_t line_at(uint64_t offset) const {
    const Block& block = blocks_[(offset - start_) / kBlockBytes];
    return block.line + count_of(block.line_ends & ((uint64_t{1} << (offset - start_) % kBlockBytes) - 1));
  }

 private:
  static constexpr size_t kBlockBytes = 64;

  struct Block {
    uint64_t line;
    uint64_t line_ends;
  };

  static uint64_t positions_of(char wanted, const char* bytes) {
    const auto quarter = [&](size_t at) {
      return static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(load<__m128i>(bytes + at), _mm_set1_epi8(wanted))))
             << at;
    };
    return quarter(0) | quarter(16) | quarter(32) | quarter(48);
  }

  // Not every x86-64 processor has an instruction for this, so std::popcount would be a call.
  static uint64_t count_of(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return ((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
  }

  std::vector<Block> blocks_ = {{1, 0}};
  uint64_t start_ = 0;
  uint64_t size_ = 0;
  uint64_t line_ = 1;
  uint64_t after_return_ = 0;  // 1 if the byte before was a carriage return
};

}  // namespace nwp::runtime
