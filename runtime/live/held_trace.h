#pragma once

#include <memory>
#include <string>

#include "runtime/live/arrivals.h"

namespace nwp::runtime {

// The spans of a trace that waits to be judged, in memory of its own.
class HeldTrace {
 public:
  explicit HeldTrace(const Arrival& first) : key_(first.key), digits_(first.digits) {}

  // The most that `add` can make bytes() grow.
  static size_t cost_of(const Arrival& arrival) {
    return ChunkChain::memory_for(arrival.packed_bytes) + ChunkChain::memory_for(arrival.originals.size()) +
           arrival.flaw.size();
  }
  void add(const Arrival& arrival);

  TraceKey key() const { return key_; }
  std::string name() const { return key_.name(digits_); }
  const ChunkChain& packed() const { return packed_; }
  // Why it cannot be judged, or null.
  const std::string* flaw() const { return flaw_.get(); }
  size_t bytes() const { return packed_.memory() + originals_.memory() + (flaw_ ? flaw_->size() : 0); }
  // All that came, in that order, as one OTLP request.
  std::string originals() const;

 private:
  TraceKey key_;
  uint8_t digits_;
  std::unique_ptr<const std::string> flaw_;
  ChunkChain packed_;
  ChunkChain originals_;
};

}  // namespace nwp::runtime
