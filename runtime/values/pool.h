#pragma once

#include <cstdint>
#include <new>
#include <utility>
#include <vector>

// The memory of one trace. Objects are counted, so what no verdict can need is reused at once. At the end of the trace
// the pool is dropped whole and no destructor runs: that is quick, and it also covers cycles and a failure in mid-step.
// So an object in the pool may own nothing outside it.
namespace nwp::runtime::values {

// What the pools of one engine may hold together.
struct MemoryMeter {
  uint64_t limit = 0;
  uint64_t used = 0;

  void charge(uint64_t bytes);
};

struct OverLimit : std::bad_alloc {};

class Counted;

class Pool {
 public:
  explicit Pool(MemoryMeter& meter) : meter_(meter) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool();

  [[gnu::always_inline]] void* take(size_t bytes) {
    if (bytes > kLargestSmall) return take_block(bytes);
    FreeCell*& list = free_[size_class(bytes)];
    return list != nullptr ? std::exchange(list, list->next) : carve(size_class(bytes) * kStep);
  }
  void give(void* memory, size_t bytes) noexcept {
    if (bytes > kLargestSmall) return give_block(memory);
    FreeCell*& list = free_[size_class(bytes)];
    list = new (memory) FreeCell{list};
  }
  // A long chain of objects is destroyed without deep recursion.
  [[gnu::noinline]] void destroy(Counted* object) noexcept;
  // Forgets every object, and keeps a little memory for the next trace.
  void clear() noexcept;

 private:
#ifdef NWP_CHECKED_POOL
  static constexpr size_t kLargestSmall = 0;  // a sanitizer then sees each object
#else
  static constexpr size_t kLargestSmall = 512;
#endif
  static constexpr size_t kStep = 16;
  static constexpr size_t kFirstChunk = 2048;

  struct FreeCell {
    FreeCell* next;
  };
  struct alignas(kStep) Block {
    Block* next;
    Block** previous;
    size_t bytes;
  };

  static size_t size_class(size_t bytes) { return (bytes + kStep - 1) / kStep; }
  [[gnu::noinline]] void* carve(size_t bytes);
  [[gnu::noinline]] void* take_block(size_t bytes);
  [[gnu::noinline]] void give_block(void* memory) noexcept;

  MemoryMeter& meter_;
  FreeCell* free_[kLargestSmall / kStep + 1] = {};
  char* next_ = nullptr;
  char* end_ = nullptr;
  Block* blocks_ = nullptr;
  Block* kept_chunk_ = nullptr;
  size_t chunk_bytes_ = 0;
  uint32_t depth_ = 0;
  std::vector<Counted*> postponed_;
};

// That of the trace which this thread is stepping.
[[gnu::tls_model("initial-exec")]] extern constinit thread_local Pool* current_pool;

template <class T>
struct PoolAllocator {
  using value_type = T;

  PoolAllocator() = default;
  template <class Other>
  explicit PoolAllocator(const PoolAllocator<Other>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may well be a pointer
  T* allocate(size_t count) { return static_cast<T*>(current_pool->take(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) noexcept {
    current_pool->give(static_cast<void*>(memory), count * sizeof(T));
  }
  // NOLINTEND(bugprone-sizeof-expression)
  bool operator==(const PoolAllocator&) const = default;
};

template <class T>
using PoolVector = std::vector<T, PoolAllocator<T>>;

class Counted {
 public:
  Counted() = default;
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;
  virtual ~Counted() = default;

  void hold() { ++holders_; }
  bool has_one_holder() const { return holders_ == 1; }
  [[gnu::always_inline]] void release() {
    if (--holders_ == 0) current_pool->destroy(this);
  }

  uint32_t bytes = 0;

 private:
  uint32_t holders_ = 0;
};

template <class T>
class Ref {
 public:
  Ref() = default;
  explicit Ref(T* object) : object_(object) {
    if (object != nullptr) object->hold();
  }
  Ref(const Ref& other) : Ref(other.object_) {}
  Ref(Ref&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Ref& operator=(Ref other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  [[gnu::always_inline]] ~Ref() {
    if (object_ != nullptr) object_->release();
  }

  T* get() const { return object_; }
  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }
  explicit operator bool() const { return object_ != nullptr; }

 private:
  T* object_ = nullptr;
};

// A new object, followed by `extra` bytes that are its own to use.
template <class T, class... Arguments>
Ref<T> make(size_t extra, Arguments&&... arguments) {
  if (extra > UINT32_MAX - sizeof(T)) throw OverLimit();
  T* object = new (current_pool->take(sizeof(T) + extra)) T(std::forward<Arguments>(arguments)...);
  object->bytes = sizeof(T) + extra;
  return Ref<T>(object);
}

template <class Item, class Owner>
Item* items_after(Owner* owner) {
  return reinterpret_cast<Item*>(owner + 1);
}

}  // namespace nwp::runtime::values
