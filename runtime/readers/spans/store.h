#pragma once

#include <array>
#include <deque>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "runtime/readers/arena.h"
#include "runtime/readers/read_options.h"
#include "runtime/readers/rows.h"
#include "runtime/readers/sink.h"
#include "runtime/readers/spans/span.h"

namespace nwp::runtime {

// The spans of all files, or of one request, grouped by trace, with only the fields that are wanted.
class SpanStore {
 public:
  struct Trace {
    std::string_view name;
    SpanRecord* latest = nullptr;
    const char* flaw = nullptr;  // why it cannot be judged
    Trace* same_as = nullptr;    // the trace with the whole id, if this one has just its low half
    bool joins_halves = false;
    SpanRecord* earliest = nullptr;  // only in a part
  };

  SpanStore(const Fields& fields, Sink& sink) : fields_(fields), sink_(sink), rows_(fields) {}

  uint32_t add_file(std::string_view file);
  bool has_files() const { return !files_.empty(); }
  // With `joins_halves`, an id of 64 bits stands for the first one of 128 that ends in it, as in Zipkin.
  Trace& trace_with_id(std::string_view written, bool joins_halves = false) {
    if (written.size() != sizeof Recent::written) return whole_of(find_unusual(written, joins_halves));
    Recent& recent = recent_[load<uint64_t>(written.end() - 8) * 0x9E3779B97F4A7C15 >> 54];
    if (recent.era != era_ || equal_bytes(recent.written, written.begin()) != ~0U)
      remember(recent, written, joins_halves);
    return whole_of(*recent.trace);
  }
  SpanIds& ids() { return ids_; }

  void add_span(Trace& trace, const SpanRecord& span, const Value* values, Fields::Indices present);
  // The same for a row of at most `most_bytes` that `pack(row)` writes. If that gives no end, nothing is added.
  template <class Pack>
  [[gnu::always_inline]] bool add_span(Trace& trace, const SpanRecord& span, size_t most_bytes, const Pack& pack) {
    char* start = arena_.room_for(sizeof span + most_bytes);
    const char* end = pack(start + sizeof span);
    if (end == nullptr) return false;
    arena_.take(end - start);
    link(trace, *new (start) SpanRecord(span));
    return true;
  }
  SpanEvent* make_event(const SpanEvent& event, const Value* values);
  // Its values may come after its spans.
  Resource& make_resource() { return *arena_.make(Resource{}); }
  void fill(Resource& resource, const Value* values);
  // The one resource of all equal endpoints. It has no row until it is filled with a value.
  Resource& resource_at(const Endpoint& endpoint);
  // A copy that lives as long as the spans, with a zero after it.
  const char* keep(std::string_view text);

  // In the order of their first mention.
  const std::deque<Trace>& traces() const { return traces_; }
  // Feeds each trace that has no flaw to the sink.
  void replay(const ReadOptions& options);
  // Forgets all spans, and keeps some memory for the next.
  void clear();

  // A store for another thread to fill. Its spans live as long as these.
  SpanStore& part(size_t number);
  // Whether its traces would be just the same had their spans been added to the whole.
  bool can_be_merged() const { return !has_joined_ && !ids_.has_names(); }
  // Takes the traces of a part, whose lines count from the line after `lines_before` of `file`.
  void merge(SpanStore& part, uint32_t file, uint64_t lines_before);
  // For a part, before it is filled again.
  void forget_traces();

 private:
  struct Slot {
    uint32_t hash = 0;
    uint32_t number = 0;  // in traces_, from 1
  };
  struct Recent {
    char written[32] = {};  // an id of another size is padded with a byte that is not UTF-8
    Trace* trace = nullptr;
    uint64_t era = 0;
  };

  static Trace& whole_of(Trace& trace) { return trace.same_as != nullptr ? *trace.same_as : trace; }
  void link(Trace& trace, SpanRecord& span) {
    span.next = std::exchange(trace.latest, &span);
    if (!is_part_) return;
    added_.push_back(&span);
    if (trace.earliest == nullptr) trace.earliest = &span;
  }
  Trace& find_unusual(std::string_view written, bool joins_halves);
  void remember(Recent& recent, std::string_view written, bool joins_halves);
  Trace& find_or_add(std::string_view written, bool joins_halves);
  void join_halves(Trace& added);
  void grow_slots();

  const Fields& fields_;
  Sink& sink_;
  Rows rows_;
  Arena arena_;
  SpanIds ids_;
  std::vector<std::string_view> files_;
  std::deque<Trace> traces_;
  std::vector<Slot> slots_;            // an open hash table of the traces, by id without leading zeros
  std::array<Recent, 1024> recent_;    // the spans of a trace tend to lie close together
  uint64_t era_ = 1;                   // `clear` starts a new one
  std::vector<Trace*> of_one_length_;  // Zipkin's, until one of the other length comes
  std::unordered_map<std::string_view, Trace*> by_low_half_;
  std::unordered_map<std::string, Resource*> by_endpoint_;
  std::array<Resource*, 128> recent_endpoints_ = {};
  std::string endpoint_key_;
  std::vector<std::unique_ptr<SpanStore>> parts_;
  std::vector<SpanRecord*> added_;  // to a part; this is faster to walk than the lists of its traces
  bool is_part_ = false;
  bool has_joined_ = false;
};

// The flaw of the resource or the scope of a span, or null.
inline const char* flaw_around(const SpanRecord& span) {
  for (const Resource* around = span.resource; around != nullptr; around = around->outer) {
    if (around->flaw != nullptr) return around->flaw;
  }
  return nullptr;
}

}  // namespace nwp::runtime
