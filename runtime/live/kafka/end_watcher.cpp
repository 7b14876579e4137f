#include "runtime/live/kafka/end_watcher.h"

#include <utility>

namespace nwp::runtime {

EndWatcher::EndWatcher(const KafkaClient& client, std::string topic)
    : client_(client), topic_(std::move(topic)), worker_([this] { work(); }) {}

EndWatcher::~EndWatcher() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  stopping_.notify_one();
  worker_.join();
}

void EndWatcher::watch(std::vector<int32_t> partitions) {
  const std::lock_guard lock(mutex_);
  partitions_ = std::move(partitions);
}

std::optional<EndWatcher::Sighting> EndWatcher::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(latest_, std::nullopt);
}

void EndWatcher::work() {
  std::unique_lock lock(mutex_);
  while (!stopping_.wait_for(lock, Millis(50), [this] { return stopped_; })) {
    const std::vector<int32_t> partitions = partitions_;
    lock.unlock();
    Sighting sighting = {steady_now(), client_.bounds_of(topic_, partitions)};
    lock.lock();
    latest_ = std::move(sighting);
  }
}

}  // namespace nwp::runtime
