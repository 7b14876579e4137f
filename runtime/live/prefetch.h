#pragma once

#include <cstddef>

namespace nwp::runtime {

// GCC takes a function that only calls __builtin_prefetch for one with no effect, and drops the calls to it.
[[gnu::always_inline]] inline void prefetch_bytes(const void* start, size_t size = 1) {
#pragma GCC unroll 4
  for (size_t at = 0; at < size; at += 64) asm volatile("prefetcht0 (%0,%1)" : : "r"(start), "r"(at));
}

}  // namespace nwp::runtime
