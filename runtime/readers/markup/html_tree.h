#pragma once

#include <gumbo.h>

#include <cstddef>
#include <string_view>

#include "runtime/input/limits.h"

namespace nwp::runtime {

// Gumbo's tree of a page, with guards around the library: it takes quadratic time on deep nesting, can copy elements
// without bound, frees its tree by recursion, and aborts on a few malformed pages. Each of those is an InputError here.
class HtmlTree {
 public:
  // `page` is valid UTF-8, and outlives the tree.
  HtmlTree(std::string_view page, const Limits& limits);

  const GumboNode& root() const { return *output_->root; }

 private:
  // Every allocation is in one list, so that all can be freed without a walk of the tree.
  class Heap {
   public:
    explicit Heap(size_t budget) : budget_(budget) {}
    Heap(const Heap&) = delete;
    Heap& operator=(const Heap&) = delete;
    ~Heap();

    void* allocate(size_t size);  // null past the budget
    void release(void* memory);

   private:
    struct Block {
      Block* previous;
      Block* next;
      size_t size;
    };

    Block blocks_ = {&blocks_, &blocks_, 0};
    size_t budget_;
  };

  enum Escape { kNone, kOutOfMemory, kAborted, kInterrupted };
  Escape parse(std::string_view page);

  Heap heap_;
  GumboOutput* output_ = nullptr;
};

}  // namespace nwp::runtime
