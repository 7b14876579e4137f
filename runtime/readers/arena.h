#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <string_view>
#include <vector>

namespace nwp::runtime {

// Memory that is handed out in order and freed all at once. Nothing in it ever moves.
class Arena {
 public:
  // So many bytes may be read past anything that is handed out.
  static constexpr size_t kPadding = 32;

  // Aligned to eight bytes.
  char* allocate(size_t size) {
    char* start = room_for(size);
    take(size);
    return start;
  }
  // A copy, which is never null.
  std::string_view keep(std::string_view bytes) {
    if (bytes.empty()) return "";
    char* kept = allocate(bytes.size());
    return {kept, bytes.copy(kept, bytes.size())};
  }
  // `allocate` in two steps, for what learns its size as it is written.
  char* room_for(size_t most) {
    if (most > left_) grow(most);
    return next_;
  }
  void take(size_t size) {
    size = (size + 7) & ~size_t{7};
    left_ -= size;
    next_ += size;
  }

  // `extra` more bytes follow the object, whose destructor is never run.
  template <class T>
  T* make(const T& object, size_t extra = 0) {
    return new (allocate(sizeof(T) + extra)) T(object);
  }

  // Takes back all that was handed out, and keeps the first block.
  void clear();

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };

  void grow(size_t size);

  std::vector<std::unique_ptr<void, Free>> blocks_;
  char* next_ = nullptr;
  size_t left_ = 0;
  size_t first_block_bytes_ = 0;
};

}  // namespace nwp::runtime
