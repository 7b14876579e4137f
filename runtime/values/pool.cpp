#include "runtime/values/pool.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>

namespace nwp::runtime::values {

namespace {

constexpr size_t kHugePage = size_t{2} << 20;

// Keys are looked up all over a large pool, and on small pages each look-up would also miss the TLB.
void* allocate(size_t bytes) {
  if (bytes < kHugePage) return std::malloc(bytes);
  void* memory = nullptr;
  if (posix_memalign(&memory, kHugePage, bytes) != 0) return nullptr;
  madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

}  // namespace

constinit thread_local Pool* current_pool = nullptr;

void MemoryMeter::charge(uint64_t bytes) {
  if (bytes > limit - std::min(limit, used)) throw OverLimit();
  used += bytes;
}

Pool::~Pool() {
  kept_chunk_ = nullptr;
  clear();
}

void* Pool::carve(size_t bytes) {
  constexpr size_t kLargestChunk = kHugePage - sizeof(Block);
  constexpr size_t kLargestKept = size_t{16} << 10;
  if (static_cast<size_t>(end_ - next_) < bytes) {
    chunk_bytes_ = std::clamp(2 * chunk_bytes_, kFirstChunk, kLargestChunk);
    next_ = static_cast<char*>(take_block(chunk_bytes_));
    end_ = next_ + chunk_bytes_;
    if (chunk_bytes_ <= kLargestKept) kept_chunk_ = blocks_;
  }
  return std::exchange(next_, next_ + bytes);
}

void* Pool::take_block(size_t bytes) {
  meter_.charge(bytes);
  void* memory = allocate(sizeof(Block) + bytes);
  if (memory == nullptr) {
    meter_.used -= bytes;
    throw std::bad_alloc();
  }
  auto* block = new (memory) Block{blocks_, &blocks_, bytes};
  if (blocks_ != nullptr) blocks_->previous = &block->next;
  blocks_ = block;
  return block + 1;
}

void Pool::give_block(void* memory) noexcept {
  Block* block = static_cast<Block*>(memory) - 1;
  *block->previous = block->next;
  if (block->next != nullptr) block->next->previous = block->previous;
  meter_.used -= block->bytes;
  std::free(block);
}

void Pool::destroy(Counted* object) noexcept {
  constexpr uint32_t kDeepest = 100;
  if (depth_ == kDeepest) return postponed_.push_back(object);
  ++depth_;
  for (;;) {
    const size_t bytes = object->bytes;
    object->~Counted();
    give(object, bytes);
    if (depth_ > 1 || postponed_.empty()) break;
    object = postponed_.back();
    postponed_.pop_back();
  }
  --depth_;
}

void Pool::clear() noexcept {
  for (Block* block = blocks_; block != nullptr;) {
    Block* const dropped = std::exchange(block, block->next);
    if (dropped != kept_chunk_) give_block(dropped + 1);
  }
  std::ranges::fill(free_, nullptr);
  chunk_bytes_ = kept_chunk_ == nullptr ? 0 : kept_chunk_->bytes;
  next_ = kept_chunk_ == nullptr ? nullptr : reinterpret_cast<char*>(kept_chunk_ + 1);
  end_ = next_ + chunk_bytes_;
}

}  // namespace nwp::runtime::values
