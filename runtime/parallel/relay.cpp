#include "runtime/parallel/relay.h"

#include <emmintrin.h>
#include <pthread.h>
#include <sched.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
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

// Linux often starts a thread on its parent's core, and takes milliseconds to move it to an idle one. Either may be the
// one that waits meanwhile, so both call this. The thread stays free to go anywhere afterwards.
void move_off(int core, pthread_t thread, const cpu_set_t& allowed) {
  cpu_set_t others = allowed;
  if (core >= 0) CPU_CLR(core, &others);
  if (pthread_setaffinity_np(thread, sizeof others, &others) == 0)
    pthread_setaffinity_np(thread, sizeof allowed, &allowed);
}

class Relay {
 public:
  // For each thread, with its own runners.
  void run(std::span<Runner* const> runners) {
    static_assert(kRunnersOfThread == 2);
    Runner* spare = runners[1];
    for (Piece piece = prepare(*runners[0]);;) {
      std::optional<Piece> next;
      if (piece.goes_on && !is_due_soon(piece.number)) next = prepare(*std::exchange(spare, piece.runner));
      if (!commit_in_turn(piece)) return;
      piece = next ? *next : prepare(*piece.runner);
    }
  }

  void rethrow() const {
    if (thrown_) std::rethrow_exception(thrown_);
  }

 private:
  static constexpr uint64_t kEnded = ~uint64_t{0};

  struct Piece {
    Runner* runner;
    uint64_t number = 0;
    bool goes_on = false;
    std::exception_ptr thrown;
  };

  Piece prepare(Runner& runner) {
    Piece piece = {&runner};
    try {
      piece.goes_on = claim(runner, piece.number) && runner.prepare();
    } catch (...) {
      piece.thrown = std::current_exception();
    }
    return piece;
  }

  bool is_due_soon(uint64_t piece) const { return begun_commits_.load(std::memory_order_relaxed) >= piece; }

  // Returns whether the relay goes on.
  bool commit_in_turn(Piece& piece) {
    if (!await_turn(piece.number)) return false;
    begun_commits_.store(piece.number + 1, std::memory_order_relaxed);
    try {
      if (piece.goes_on) piece.runner->commit();
    } catch (...) {
      piece.thrown = std::current_exception();
    }
    thrown_ = piece.thrown;
    const bool goes_on = piece.goes_on && !piece.thrown;
    pass_turn(goes_on ? piece.number + 1 : kEnded);
    return goes_on;
  }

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
  std::atomic<uint64_t> begun_commits_ = 0;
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
  const int own_core = sched_getcpu();
  cpu_set_t allowed = {};
  sched_getaffinity(0, sizeof allowed, &allowed);
  for (size_t first = kRunnersOfThread; first < runners.size(); first += kRunnersOfThread) {
    try {
      threads.emplace_back([&, own = runners.subspan(first, kRunnersOfThread)] {
        move_off(own_core, pthread_self(), allowed);
        relay.run(own);
      });
      move_off(own_core, threads.back().native_handle(), allowed);
    } catch (const std::exception&) {
      break;  // fewer threads do the same work
    }
  }
  relay.run(runners.first(kRunnersOfThread));
  for (std::thread& thread : threads) thread.join();
  relay.rethrow();
}

}  // namespace nwp::runtime
