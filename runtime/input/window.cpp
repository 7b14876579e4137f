#include "runtime/input/window.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace nwp::runtime {
namespace {

constexpr size_t kPageBytes = 4096;

}  // namespace

Window::Window(ByteSource& source, size_t capacity)
    : source_(&source),
      usual_capacity_(capacity),
      buffer_(take_buffer(capacity)),
      begin_(place_in(buffer_, 0)),
      end_(begin_) {
  std::memset(end_, 0, kPadding);
}

// On some AMD processors the kernel copies four times more slowly to an address that lies just after its source within
// a page. So each byte is kept half a page away from where a file has it.
char* Window::place_in(const Buffer& buffer, uint64_t offset) {
  return buffer.bytes.get() + (offset + kPageBytes / 2 - reinterpret_cast<uintptr_t>(buffer.bytes.get())) % kPageBytes;
}

Window::Buffer Window::take_buffer(size_t capacity) {
  if (spare_.capacity == capacity) return std::exchange(spare_, {});
  return {std::make_unique_for_overwrite<char[]>(kPageBytes + capacity + kPadding), capacity};
}

bool Window::extend(uint64_t keep) {
  if (ended_) return false;
  const auto room = [this] { return static_cast<size_t>(begin_ + buffer_.capacity - end_); };
  if (room() <= usual_capacity_ / 4) make_room(keep);
  size_t got = 0;
  try {
    got = source_->read(end_, std::min(room(), usual_capacity_));
  } catch (...) {
    std::memset(end_, 0, kPadding);
    throw;
  }
  end_ += got;
  std::memset(end_, 0, kPadding);
  ended_ = got == 0;
  return !ended_;
}

void Window::restart(ByteSource& source, uint64_t offset) {
  reclaim();
  source_ = &source;
  start_offset_ = offset;
  begin_ = end_ = place_in(buffer_, offset);
  ended_ = false;
  std::memset(end_, 0, kPadding);
}

void Window::make_room(uint64_t keep) {
  const char* kept = at(keep);
  const size_t size = end_ - kept;
  const size_t capacity = std::max(usual_capacity_, 2 * size);
  if (lent_ || capacity != buffer_.capacity) {
    Buffer old = std::exchange(buffer_, take_buffer(capacity));
    std::memcpy(place_in(buffer_, keep), kept, size);
    if (lent_) retired_.push_back(std::move(old));
    lent_ = false;
  } else {
    std::memmove(place_in(buffer_, keep), kept, size);
  }
  start_offset_ = keep;
  begin_ = place_in(buffer_, keep);
  end_ = begin_ + size;
}

void Window::recycle() {
  if (retired_.front().capacity == usual_capacity_) spare_ = std::move(retired_.front());
  retired_.clear();
}

}  // namespace nwp::runtime
