#pragma once

#include <cstddef>
#include <cstdint>

namespace nwp::runtime {

// How many threads ReadOptions::jobs stands for. For 0 it is the cores that the process may use, by its affinity and
// its container's quota, up to the number at which judging cannot keep up with more.
size_t thread_count(uint64_t jobs);

}  // namespace nwp::runtime
