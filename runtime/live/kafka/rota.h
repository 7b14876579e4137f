#pragma once

#include <deque>
#include <functional>
#include <map>

#include "runtime/live/kafka/partition.h"
#include "runtime/live/metrics.h"

namespace nwp::runtime {

// Keeps the partitions of a monitor within --max-held-bytes together.
//
// A paused partition's time stands still, so it would never free what it holds. It therefore sheds its traces, which
// Kafka still has. One partition has the turn, and is never paused; only if that one needs more by itself are traces
// given up. The turn goes round, so that each partition makes progress.
class Rota {
 public:
  using Partitions = std::map<int32_t, Partition>;

  struct Actions {
    std::function<void(Partition&)> pause;
    std::function<void(Partition&)> resume;  // from its position
  };

  Rota(const LiveOptions& options, const LiveCounts& counts, Partitions& partitions, Actions actions)
      : options_(options), counts_(counts), partitions_(partitions), actions_(std::move(actions)) {}

  // After each record.
  void enforce() {
    if (counts_.held_bytes > options_.max_held_bytes) relieve();
  }
  // Now and then.
  void resume_next(Millis now);
  void forget(int32_t partition);

  bool is_paused(int32_t partition) const { return std::ranges::find(paused_, partition) != paused_.end(); }
  size_t paused() const { return paused_.size(); }

 private:
  void relieve();
  bool has_room() const;

  const LiveOptions& options_;
  const LiveCounts& counts_;
  Partitions& partitions_;
  Actions actions_;
  std::deque<int32_t> paused_;  // the one that has waited longest is first
  Partition* favoured_ = nullptr;
  Millis turn_start_{};
  uint64_t typical_need_ = 0;
};

}  // namespace nwp::runtime
