#pragma once

#include <atomic>

#include "runtime/input/error.h"

namespace nwp::runtime {

// The number of the signal that asked the process to stop, or 0.
inline std::atomic<int> interrupting_signal = 0;

// From now on the first SIGINT or SIGTERM makes reading stop in good order. A second one kills.
void catch_interrupts();

inline void stop_if_interrupted() {
  if (interrupting_signal.load(std::memory_order_relaxed) != 0) throw StopReading{};
}

// Whether a read of `descriptor` would return at once.
bool is_readable(int descriptor);

// Returns when `descriptor` is readable. Throws StopReading on an interrupt.
void wait_until_readable(int descriptor);

}  // namespace nwp::runtime
