#pragma once

#include <gumbo.h>

#include <cstddef>
#include <string_view>

#include "runtime/input/limits.h"
#include "runtime/readers/arena.h"

namespace nwp::runtime {

// Gumbo's tree of a page, with guards around the library: it takes quadratic time on deep nesting, can copy elements
// without bound, frees its tree by recursion, and aborts on a few malformed pages. Each of those is an InputError here.
class HtmlTree {
 public:
  // `page` is valid UTF-8, and outlives the tree.
  HtmlTree(std::string_view page, const Limits& limits);

  const GumboNode& root() const { return *output_->root; }

 private:
  // It is freed all at once, with no walk of the tree.
  class Heap {
   public:
    explicit Heap(size_t budget) : budget_(budget) {}

    void* allocate(size_t size) noexcept;  // null past the budget
    void release(void* memory) noexcept;

   private:
    static constexpr size_t kExactSizes = 32;  // in words; larger blocks have a power of two

    // It precedes each block.
    union Header {
      size_t size_class;
      Header* next_free;
    };

    Arena arena_;
    Header* free_[kExactSizes + 65] = {};  // by size class
    size_t budget_;
  };

  enum Escape { kNone, kOutOfMemory, kOutOfTime, kAborted, kInterrupted };
  Escape parse(std::string_view page);
  void* allocate_or_escape(size_t size);

  Heap heap_;
  double deadline_ = 0;  // in seconds of processor time
  uint64_t allocations_ = 0;
  GumboOutput* output_ = nullptr;
};

}  // namespace nwp::runtime
