#include "runtime/input/window.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace nwp::runtime {

Window::Window(Source& source, size_t capacity)
    : source_(source), usual_capacity_(capacity), buffer_(take_buffer(capacity)), end_(buffer_.bytes.get()) {
  std::memset(end_, 0, kPadding);
}

Window::Buffer Window::take_buffer(size_t capacity) {
  if (spare_.capacity == capacity) return std::exchange(spare_, {});
  return {std::make_unique_for_overwrite<char[]>(capacity + kPadding), capacity};
}

bool Window::extend(uint64_t keep) {
  if (ended_) return false;
  const auto room = [this] { return static_cast<size_t>(buffer_.bytes.get() + buffer_.capacity - end_); };
  if (room() <= usual_capacity_ / 4) make_room(keep);
  size_t got = 0;
  try {
    got = source_.read(end_, std::min(room(), usual_capacity_));
  } catch (...) {
    std::memset(end_, 0, kPadding);
    throw;
  }
  end_ += got;
  std::memset(end_, 0, kPadding);
  ended_ = got == 0;
  return !ended_;
}

void Window::make_room(uint64_t keep) {
  const char* kept = at(keep);
  const size_t size = end_ - kept;
  const size_t capacity = std::max(usual_capacity_, 2 * size);
  if (lent_ || capacity != buffer_.capacity) {
    Buffer old = std::exchange(buffer_, take_buffer(capacity));
    std::memcpy(buffer_.bytes.get(), kept, size);
    if (lent_) retired_.push_back(std::move(old));
    lent_ = false;
  } else {
    std::memmove(buffer_.bytes.get(), kept, size);
  }
  start_offset_ = keep;
  end_ = buffer_.bytes.get() + size;
}

void Window::recycle() {
  if (retired_.front().capacity == usual_capacity_) spare_ = std::move(retired_.front());
  retired_.clear();
}

}  // namespace nwp::runtime
