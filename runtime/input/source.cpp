#include "runtime/input/source.h"

#include <algorithm>

namespace nwp::runtime {

size_t MemorySource::read(char* into, size_t capacity) {
  const size_t count = read_at(next_, into, std::min(capacity, piece_));
  next_ += count;
  return count;
}

size_t Tee::read(char* into, size_t capacity) {
  const size_t size = inner_->read(into, capacity);
  const size_t copied = std::min(size, room_);
  copy_.append(into, copied);
  room_ -= copied;
  return size;
}

size_t Lookahead::read(char* into, size_t capacity) {
  if (used_ == fetched_.size()) return ended_ ? 0 : inner_->read(into, capacity);
  const size_t count = fetched_.copy(into, capacity, used_);
  used_ += count;
  return count;
}

std::string_view Lookahead::peek(size_t count) {
  while (fetched_.size() - used_ < count && !ended_) {
    fetched_.erase(0, used_);
    used_ = 0;
    char piece[32 << 10];
    const size_t got = inner_->read(piece, sizeof piece);
    fetched_.append(piece, got);
    ended_ = got == 0;
  }
  return std::string_view(fetched_).substr(used_);
}

bool Lookahead::starts_with(std::string_view prefix) {
  for (size_t count = 1; count <= prefix.size(); ++count) {
    if (!peek(count).starts_with(prefix.substr(0, count))) return false;
  }
  return true;
}

}  // namespace nwp::runtime
