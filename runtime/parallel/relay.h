#pragma once

#include <deque>
#include <span>
#include <vector>

// Threads that prepare work side by side, and then take turns at the part that must happen in order:
//
//   thread A   prepare 1   commit 1   prepare 3   commit 3
//   thread B   prepare 2   (wait)     commit 2    prepare 4   commit 4
//
// A thread commits what it prepared, so the data stays in its cache. Commits never overlap, and each sees all that the
// earlier ones did, so nothing that only commits touch needs a lock. Cores differ in speed, so a thread whose
// turn is not near prepares one more piece with a second runner, and the faster thread ends up with more of the work.
namespace nwp::runtime {

class Runner {
 public:
  virtual ~Runner() = default;

  // Takes the next piece of work, or returns false if there is none. Claims never overlap either.
  virtual bool claim() = 0;
  // Returning false ends the relay when its turn comes, with this piece and all later ones left undone.
  virtual bool prepare() = 0;
  virtual void commit() = 0;
};

inline constexpr size_t kRunnersOfThread = 2;
inline size_t runners_for(size_t threads) { return threads > 1 ? kRunnersOfThread * threads : 1; }

// Takes `runners_for` some threads, and uses as many of those as can be had, with the caller's as the first. An
// exception ends the relay in the turn of its piece, and is thrown on from here.
void run_relay(std::span<Runner* const> runners);

// The same with like runners.
template <class OneRunner, class... Arguments>
void run_relay(size_t threads, Arguments&&... arguments) {
  std::deque<OneRunner> owned;
  std::vector<Runner*> runners;
  while (runners.size() < runners_for(threads)) runners.push_back(&owned.emplace_back(arguments...));
  run_relay(runners);
}

}  // namespace nwp::runtime
