#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "runtime/readers/spans/batch.h"
#include "runtime/readers/spans/feeder.h"

namespace nwp::runtime {

// Takes the reports of one trace at a time to a sink.
class SpanPlayer final : private Locator, private Ties, private Replay {
 public:
  // SpanRecord::file numbers `files`. A trace is said to be in the file of its first span, or else in `own_file`.
  SpanPlayer(const Fields& fields, const SpanIds& ids, std::span<const std::string_view> files, Sink& sink,
             std::string_view own_file = {});

  // The slow and obvious way to the same events.
  void avoid_batches() { takes_batches_ = false; }

  // `latest` leads to the other reports, which must stay until the trace has been played.
  const SpanTree& arrange(SpanRecord* latest);
  // Feeds the trace that was arranged last. With `alone`, the input has no other.
  void play(std::string_view trace_id, bool alone = false);

 private:
  // The positions in SpanTree::spans() of siblings that start together.
  using Tie = std::vector<uint32_t>;

  // A place is the address of a SpanRecord.
  Location locate(Place place) const override;
  uint64_t count_orders(uint64_t most) override;
  void feed_in_order(uint64_t order, TraceSink& trace) override;
  void feed_again(TraceSink& trace) const override;
  void find_ties();
  void note_oddities();

  const Fields& fields_;
  const SpanIds& ids_;
  std::span<const std::string_view> files_;
  std::string_view own_file_;
  Sink& sink_;
  Rows rows_;
  SpanTree tree_;
  SpanFeeder feeder_;
  SpanBatch batch_;
  bool takes_batches_ = true;
  bool has_batch_ = false;
  std::string_view trace_id_;
  std::vector<Tie> ties_;
};

}  // namespace nwp::runtime
