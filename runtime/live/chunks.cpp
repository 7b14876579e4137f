#include "runtime/live/chunks.h"

#include <algorithm>
#include <cstring>
#include <memory>
#include <utility>

#include "runtime/readers/arena.h"

namespace nwp::runtime {

void* take_chunk() {
  using Chunk = ChunkChain::Chunk;
  if (ChunkChain::free_ == nullptr) [[unlikely]] {
    constexpr size_t kSlabBytes = 64 << 10;
    static Arena slabs;
    size_t room = kSlabBytes;
    void* slab = slabs.allocate(room);
    auto* chunks = static_cast<Chunk*>(std::align(64, kChunkBytes, slab, room));
    for (size_t at = room / kChunkBytes; at > 0; --at) free_chunk(chunks + at - 1);
  }
  return std::exchange(ChunkChain::free_, ChunkChain::free_->next);
}

void free_chunk(void* chunk) {
  auto* freed = new (chunk) ChunkChain::Chunk;
  freed->next = std::exchange(ChunkChain::free_, freed);
}

ChunkChain::ChunkChain(ChunkChain&& other) noexcept
    : first_(std::exchange(other.first_, {})),
      last_(std::exchange(other.last_, nullptr)),
      size_(std::exchange(other.size_, 0)) {}

ChunkChain::~ChunkChain() {
  if (last_ != nullptr) last_->next = std::exchange(free_, first_[0]);
}

void ChunkChain::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t used = size_ % kPayloadBytes;
    if (used == 0) {
      auto* added = static_cast<Chunk*>(take_chunk());
      if (last_ != nullptr) last_->next = added;
      if (const size_t number = size_ / kPayloadBytes; number < first_.size()) first_[number] = added;
      last_ = added;
    }
    size_t size = std::min(bytes.size(), kPayloadBytes - used);
    // GCC would use `rep movs` for a size that it knows to be small, and that is slow to start.
    asm("" : "+r"(size));
    std::memcpy(last_->payload + used, bytes.data(), size);
    bytes.remove_prefix(size);
    size_ += size;
  }
}

void ChunkChain::copy_to(char* to) const {
  const Chunk* chunk = first_[0];
  for (size_t at = 0; at < size_; at += kPayloadBytes, chunk = chunk->next) {
    std::memcpy(to + at, chunk->payload, kPayloadBytes);
  }
}

}  // namespace nwp::runtime
