#include "runtime/parallel/relay.h"

#include <emmintrin.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace nwp::runtime {
namespace {

// Waking a thread takes about as long as a piece does, so a short wait is spent awake. Returns false after that.
template <class IsOver>
bool wait_awake(IsOver is_over) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(150);
  for (; !is_over(); _mm_pause()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
  }
  return true;
}

class Relay {
 public:
  void run(Runner& runner) {
    for (bool goes_on = true; goes_on;) {
      uint64_t piece = 0;
      std::exception_ptr thrown;
      try {
        goes_on = claim(runner, piece) && runner.prepare();
      } catch (...) {
        thrown = std::current_exception();
      }
      if (!await_turn(piece)) return;
      try {
        if (goes_on && !thrown) runner.commit();
      } catch (...) {
        thrown = std::current_exception();
      }
      thrown_ = thrown;
      goes_on = goes_on && !thrown;
      pass_turn(goes_on ? piece + 1 : kEnded);
    }
  }

  void rethrow() const {
    if (thrown_) std::rethrow_exception(thrown_);
  }

 private:
  static constexpr uint64_t kEnded = ~uint64_t{0};

  bool claim(Runner& runner, uint64_t& piece) {
    std::unique_lock lock(claiming_, std::defer_lock);
    if (!wait_awake([&lock] { return lock.try_lock(); })) lock.lock();
    piece = claimed_++;
    return runner.claim();
  }

  // Returns false if the relay ended first.
  bool await_turn(uint64_t piece) {
    const auto has_come = [&] { return turn_.load(std::memory_order_acquire) >= piece; };
    if (!wait_awake(has_come)) {
      std::unique_lock lock(sleeping_);
      turn_passed_.wait(lock, has_come);
    }
    return turn_.load(std::memory_order_acquire) == piece;
  }

  void pass_turn(uint64_t piece) {
    {
      const std::lock_guard lock(sleeping_);
      turn_.store(piece, std::memory_order_release);
    }
    turn_passed_.notify_all();
  }

  std::mutex claiming_;
  uint64_t claimed_ = 0;
  std::atomic<uint64_t> turn_ = 0;
  std::mutex sleeping_;
  std::condition_variable turn_passed_;
  std::exception_ptr thrown_;
};

}  // namespace

void run_relay(std::span<Runner* const> runners) {
  if (runners.size() == 1) {
    while (runners[0]->claim() && runners[0]->prepare()) runners[0]->commit();
    return;
  }
  Relay relay;
  std::vector<std::thread> threads;
  threads.reserve(runners.size());
  for (Runner* runner : runners.subspan(1)) {
    try {
      threads.emplace_back([&relay, runner] { relay.run(*runner); });
    } catch (const std::exception&) {
      break;  // fewer threads do the same work
    }
  }
  relay.run(*runners[0]);
  for (std::thread& thread : threads) thread.join();
  relay.rethrow();
}

}  // namespace nwp::runtime
