#pragma once

#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/readers/arena.h"
#include "runtime/readers/rows.h"
#include "runtime/readers/sink.h"
#include "runtime/readers/spans/span.h"

namespace nwp::runtime {

// The spans of all files, grouped by trace, with only the fields that are wanted.
class SpanStore final : private Locator {
 public:
  struct Trace {
    std::string_view name;
    Span* latest = nullptr;
    bool spoiled = false;
  };

  SpanStore(const Fields& fields, Sink& sink) : fields_(fields), sink_(sink), rows_(fields) {}

  uint32_t add_file(std::string_view file);
  Trace& trace_with_id(std::string_view written);
  SpanIds& ids() { return ids_; }

  void add_span(Trace& trace, const Span& span, const Value* values);
  SpanEvent* make_event(int64_t time, const Value* values);
  // Its values may come after its spans.
  Resource& make_resource() { return *arena_.make(Resource{}); }
  void fill(Resource& resource, const Value* values);

  // Feeds each trace that is not spoiled to the sink.
  void replay();

 private:
  // A place is the address of a Span.
  Location locate(Place place) const override;

  const Fields& fields_;
  Sink& sink_;
  Rows rows_;
  Arena arena_;
  SpanIds ids_;
  std::vector<std::string_view> files_;
  std::deque<Trace> traces_;
  std::unordered_map<std::string_view, Trace*> by_id_;  // without leading zeros
  std::string last_written_;
  Trace* last_trace_ = nullptr;
};

}  // namespace nwp::runtime
