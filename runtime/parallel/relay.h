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
// earlier ones did, so nothing that only commits touch needs a lock.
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

// Gives each runner a thread, as far as threads can be had; the first gets the caller's. An exception ends the relay in
// the turn of its piece, and is thrown on from here.
void run_relay(std::span<Runner* const> runners);

// The same with `count` like runners.
template <class OneRunner, class... Arguments>
void run_relay(size_t count, Arguments&&... arguments) {
  std::deque<OneRunner> owned;
  std::vector<Runner*> runners;
  while (runners.size() < count) runners.push_back(&owned.emplace_back(arguments...));
  run_relay(runners);
}

}  // namespace nwp::runtime
