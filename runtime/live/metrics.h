#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "runtime/live/forwarder.h"
#include "runtime/report/summary.h"

namespace nwp::runtime {

struct LiveCounts {
  uint64_t spans = 0;
  uint64_t undecided_traces = 0;
  uint64_t late_spans = 0;
  uint64_t held_bytes = 0;
  uint64_t held_traces = 0;
  uint64_t saved = 0;
  uint64_t unsaved = 0;
  std::map<int, uint64_t> refused_requests;  // by HTTP status

  bool reads_kafka = false;
  uint64_t unreadable_records = 0;
  uint64_t paused_partitions = 0;
  std::map<int32_t, int64_t> lag;  // in records, by partition
};

// In Prometheus's text format.
std::string metrics_text(const Program& program, const Summary& tally, const LiveCounts& counts,
                         Forwarder::Totals forwarded);

}  // namespace nwp::runtime
