#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "runtime/readers/markup/runs.h"

namespace nwp::runtime::xml {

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
      char rest[kBlockBytes] = {};
      const bool whole = at + kBlockBytes <= size_;
      if (!whole) piece.copy(rest, kBlockBytes, at);
      block = {line_, positions_in<'\n'>(load<__m128i>(whole ? piece.data() + at : rest))};
      line_ += count_of_16(block.line_feeds);
      at += kBlockBytes;
    }
  }

  bool holds(uint64_t offset) const { return offset - start_ <= size_; }

  uint64_t line_at(uint64_t offset) const {
    const Block& block = blocks_[(offset - start_) / kBlockBytes];
    return block.line + count_of_16(block.line_feeds & ((1U << (offset - start_) % kBlockBytes) - 1));
  }
  uint64_t last_line() const { return line_; }

 private:
  static constexpr size_t kBlockBytes = 16;

  struct Block {
    uint64_t line;
    uint32_t line_feeds;
  };

  std::vector<Block> blocks_ = {{1, 0}};
  uint64_t start_ = 0;
  uint64_t size_ = 0;
  uint64_t line_ = 1;
};

}  // namespace nwp::runtime::xml
