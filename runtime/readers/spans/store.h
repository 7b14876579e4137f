#pragma once

#include <array>
#include <deque>
#include <string>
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
    SpanRecord* latest = nullptr;
    bool spoiled = false;
  };

  SpanStore(const Fields& fields, Sink& sink) : fields_(fields), sink_(sink), rows_(fields) {}

  uint32_t add_file(std::string_view file);
  Trace& trace_with_id(std::string_view written);
  SpanIds& ids() { return ids_; }

  void add_span(Trace& trace, const SpanRecord& span, const Value* values, Fields::Indices present);
  SpanEvent* make_event(int64_t time, const Value* values);
  // Its values may come after its spans.
  Resource& make_resource() { return *arena_.make(Resource{}); }
  void fill(Resource& resource, const Value* values);

  // Feeds each trace that is not spoiled to the sink.
  void replay();

 private:
  struct Slot {
    uint32_t hash = 0;
    uint32_t number = 0;  // in traces_, from 1
  };
  struct Recent {
    std::string written;
    Trace* trace = nullptr;
  };

  Trace& find_or_add(std::string_view written);
  void grow_slots();
  // A place is the address of a Span.
  Location locate(Place place) const override;

  const Fields& fields_;
  Sink& sink_;
  Rows rows_;
  Arena arena_;
  SpanIds ids_;
  std::vector<std::string_view> files_;
  std::deque<Trace> traces_;
  std::vector<Slot> slots_;          // an open hash table of the traces, by id without leading zeros
  std::array<Recent, 1024> recent_;  // the spans of a trace tend to lie close together
};

}  // namespace nwp::runtime
