#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "runtime/live/prefetch.h"

// The memory of held traces, in chunks of one size. Traces wait so long that they leave the caches, and malloc would
// touch the cold neighbours of each block that it frees. Here the chunks of the trace that was just judged, which are
// warm, are the next to be filled, and no mix of sizes can waste memory. Only one thread may use them.
namespace nwp::runtime {

inline constexpr size_t kChunkBytes = 256;

// A free chunk is kept for the next, and never goes back to the system.
void* take_chunk();
void free_chunk(void* chunk);

// A string that only grows.
class ChunkChain {
 public:
  ChunkChain() = default;
  ChunkChain(ChunkChain&& other) noexcept;
  ChunkChain& operator=(ChunkChain&&) = delete;
  ~ChunkChain();

  static size_t memory_for(size_t size) { return (size + kPayloadBytes - 1) / kPayloadBytes * kChunkBytes; }
  size_t size() const { return size_; }
  size_t memory() const { return memory_for(size_); }

  void append(std::string_view bytes);
  // Writes up to memory() bytes.
  void copy_to(char* to) const;

  void prefetch() const {
    for (size_t at = 0; at < first_.size() && first_[at] != nullptr; ++at) prefetch_bytes(first_[at], kChunkBytes);
  }

 private:
  friend void* take_chunk();
  friend void free_chunk(void* chunk);

  static constexpr size_t kPayloadBytes = kChunkBytes - sizeof(void*);

  struct Chunk {
    char payload[kPayloadBytes];
    Chunk* next;
  };

  static inline Chunk* free_ = nullptr;

  std::array<Chunk*, 7> first_ = {};  // so that they can be fetched together, and not one after another
  Chunk* last_ = nullptr;
  size_t size_ = 0;
};

}  // namespace nwp::runtime
