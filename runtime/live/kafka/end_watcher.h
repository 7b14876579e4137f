#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "runtime/live/kafka/client.h"

namespace nwp::runtime {

// Asks the brokers where partitions end, several times a second, from a thread of its own. That no record comes does
// not show that a partition is idle, since its broker may be gone.
//
// The questions also wake the client's fetcher, which before librdkafka 2.2 sleeps a second whenever its queue was
// full.
class EndWatcher {
 public:
  struct Sighting {
    Millis time;  // when it was asked for
    std::map<int32_t, int64_t> ends;
  };

  EndWatcher(const KafkaClient& client, std::string topic);
  ~EndWatcher();

  void watch(std::vector<int32_t> partitions);
  // The latest that has not been taken.
  std::optional<Sighting> take();

 private:
  void work();

  const KafkaClient& client_;
  const std::string topic_;
  std::mutex mutex_;
  std::condition_variable stopping_;
  bool stopped_ = false;
  std::vector<int32_t> partitions_;
  std::optional<Sighting> latest_;
  std::thread worker_;
};

}  // namespace nwp::runtime
