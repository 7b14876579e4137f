#include "runtime/readers/arena.h"

#include <sys/mman.h>

namespace nwp::runtime {

void Arena::grow(size_t size) {
  constexpr size_t kSmallBlock = 64 << 10;
  constexpr size_t kHugePage = 2 << 20;
  // On a large input, page faults would cost as much as the parsing; huge pages make them few.
  const bool large = blocks_.size() >= 8;
  const size_t unit = large ? kHugePage : kSmallBlock;
  size = (size + kPadding + unit - 1) / unit * unit;
  blocks_.emplace_back(large ? std::aligned_alloc(kHugePage, size) : std::malloc(size));
  if (!blocks_.back()) throw std::bad_alloc();
  next_ = static_cast<char*>(blocks_.back().get());
  left_ = size - kPadding;
  if (large) madvise(next_, size, MADV_HUGEPAGE);
  if (blocks_.size() == 1) first_block_bytes_ = left_;
}

void Arena::clear() {
  if (blocks_.empty()) return;
  blocks_.resize(1);
  next_ = static_cast<char*>(blocks_[0].get());
  left_ = first_block_bytes_;
}

}  // namespace nwp::runtime
