#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "runtime/input/source.h"

namespace nwp::runtime {

// The part of a stream that is in memory. Zero bytes follow it, so that scanners need no bounds checks.
class Window {
 public:
  static constexpr size_t kPadding = 128;
  // Small enough to stay in the second-level cache, large enough to make system calls cheap.
  static constexpr size_t kUsualCapacity = 128 << 10;

  explicit Window(ByteSource& source, size_t capacity = kUsualCapacity);

  const char* end() const { return end_; }
  uint64_t offset_of(const char* at) const { return start_offset_ + (at - begin_); }
  bool holds(uint64_t offset) const { return offset >= start_offset_; }
  const char* at(uint64_t offset) const { return begin_ + (offset - start_offset_); }

  // Reads more, or returns false at the end of the stream. The bytes from offset `keep` stay, but may move.
  bool extend(uint64_t keep);

  // Forgets all bytes, and goes on with `source`, whose next byte has this offset.
  void restart(ByteSource& source, uint64_t offset);

  // After `lend`, views of the bytes now in the window stay valid until `reclaim`, whatever is read meanwhile.
  void lend() { lent_ = true; }
  void reclaim() {
    lent_ = false;
    if (!retired_.empty()) recycle();
  }

 private:
  struct Buffer {
    std::unique_ptr<char[]> bytes;
    size_t capacity = 0;
  };

  static char* place_in(const Buffer& buffer, uint64_t offset);
  Buffer take_buffer(size_t capacity);
  void make_room(uint64_t keep);
  void recycle();

  ByteSource* source_;
  size_t usual_capacity_;
  Buffer spare_;
  Buffer buffer_;
  char* begin_;
  char* end_;
  uint64_t start_offset_ = 0;
  bool lent_ = false;
  bool ended_ = false;
  std::vector<Buffer> retired_;
};

}  // namespace nwp::runtime
