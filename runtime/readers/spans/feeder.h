#pragma once

#include <string>
#include <vector>

#include "runtime/readers/rows.h"
#include "runtime/readers/spans/tree.h"

namespace nwp::runtime {

// Walks a tree of spans and turns it into calls, returns and plain events.
class SpanFeeder {
 public:
  SpanFeeder(const Fields& fields, const Rows& rows, const SpanIds& ids);

  void feed(const SpanTree& tree, std::string_view trace_id, TraceSink& trace);

 private:
  struct OpenSpan {
    uint32_t node;
    uint32_t next_child;
    size_t events_below;  // those of events_ that belong to its ancestors
  };

  void enter(const SpanTree& tree, uint32_t node, TraceSink& trace);
  void queue_events(const SpanTree& tree, uint32_t node);
  void load_span(const SpanTree& tree, uint32_t node);
  void offer(Fields::Indices fields, std::string_view text);
  void set_time(Fields::Indices fields, int64_t time, std::string& digits);

  const Fields& fields_;
  const Rows& rows_;
  const SpanIds& ids_;
  Fields::Indices id_, time_, end_, kind_, error_, trace_id_field_, parent_id_;
  bool reads_ids_ = !trace_id_field_.empty() || !parent_id_.empty();
  std::string_view trace_id_;
  std::vector<Value> values_;
  uint32_t loaded_ = SpanTree::kNone;  // the span whose fields are in values_
  std::string id_text_, parent_text_, time_digits_, end_digits_;
  std::vector<OpenSpan> open_;
  std::vector<const SpanEvent*> events_;  // the next one to feed is last
};

}  // namespace nwp::runtime
