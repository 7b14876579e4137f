#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <string>
#include <thread>

#include "runtime/live/live_options.h"

namespace nwp::runtime {

// Sends traces on by OTLP/HTTP from a thread of its own, so that a slow or dead target holds up no verdict.
class Forwarder {
 public:
  struct Totals {
    uint64_t sent = 0;
    uint64_t failed = 0;
  };

  explicit Forwarder(HttpUrl url);
  ~Forwarder() { finish(); }

  // One trace, as a request in protobuf. It is dropped if too many are waiting.
  void send(std::string request);
  // Gives the traces that are waiting a few seconds, and counts the rest as failed.
  void finish();

  Totals totals() const;
  // The latest failure that has not been taken, or nothing.
  std::string take_failure();

 private:
  void work();
  bool deliver(const std::string& request);
  void note_failure(std::string_view cause);

  const HttpUrl url_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::string> waiting_;
  size_t waiting_bytes_ = 0;
  Totals totals_;
  std::string failure_;
  std::atomic<Millis> deadline_ = Millis::max();  // set by `finish`
  std::thread worker_;
};

}  // namespace nwp::runtime
