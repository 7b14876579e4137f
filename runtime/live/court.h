#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>

#include "runtime/live/forwarder.h"
#include "runtime/live/held_trace.h"
#include "runtime/live/live.h"
#include "runtime/live/metrics.h"
#include "runtime/live/packed_spans.h"
#include "runtime/live/saver.h"
#include "runtime/readers/spans/player.h"

namespace nwp::runtime {

// All that becomes of a trace once it is settled: verdicts, lines about what got none, copies and counts.
class Court final : private Report {
 public:
  // Throws UsageError.
  explicit Court(const LiveContext& context);
  ~Court() override;

  // The records are valid until the next call of this or of `examine`.
  SpanRecord* unpack(const ChunkChain& packed) { return unpacker_.unpack(packed); }
  // What keeps a trace from being whole, or nothing.
  std::string examine(const HeldTrace& trace);
  const SpanRecord* examined_spans() const { return examined_spans_; }
  // It was the last to be examined.
  void judge(HeldTrace trace);
  void report_undecided(const HeldTrace& trace, std::string_view why);
  void report_late(std::string_view trace, uint64_t spans);

  // Tells the user at once, but the same text not often. It must be printable.
  void complain(const std::string& text);
  // Writes what is buffered. Returns false if the verdicts cannot be written.
  bool flush();
  // Waits a little for what is being forwarded, and adds the counts to the summary.
  void conclude();

  // The HTML report of the latest violations.
  const std::string& page();
  std::string metrics() const;
  LiveCounts& counts() { return counts_; }

 private:
  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) override;
  void on_offender(const TraceOrigin& /*trace*/, uint64_t /*property*/, const Offender& /*offender*/) override {}
  void keep_violating(HeldTrace trace);

  const LiveContext& context_;
  std::string_view source_;  // what messages call the input
  SpanIds ids_;
  SpanPlayer player_;
  Unpacker unpacker_;
  SpanRecord* examined_spans_ = nullptr;
  const SpanTree* examined_ = nullptr;
  std::vector<uint64_t> violated_;  // by the trace being judged
  LiveCounts counts_;
  std::optional<Saver> saver_;
  std::optional<Forwarder> forwarder_;
  std::map<std::string, Millis> last_complaints_;

  // For each property, its latest violating traces, with their numbers.
  std::vector<std::deque<std::pair<uint64_t, std::shared_ptr<HeldTrace>>>> exhibits_;
  std::string page_;
  uint64_t changes_ = 1;
  uint64_t changes_on_page_ = 0;
};

}  // namespace nwp::runtime
