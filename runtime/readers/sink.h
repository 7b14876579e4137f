#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/run.h"
#include "runtime/input/error.h"

namespace nwp::runtime {

struct Location {
  std::string_view file;  // empty for the trace's own
  uint64_t line = 0;
  std::string detail;  // such as "span 1a6b421c38807f84"
};

// Explains the places of a format in which they are more than lines.
class Locator {
 public:
  virtual ~Locator() = default;
  virtual Location locate(Place place) const = 0;
};

class TraceSink;

// The other orders in which a trace may have happened, since some of its siblings started together.
class Ties {
 public:
  virtual ~Ties() = default;
  // How many orders there are, or else some number above `most`.
  virtual uint64_t count_orders(uint64_t most) = 0;
  // Order 0 reverses each tie. The others, up to the count less two, are the rest apart from the written one.
  virtual void feed_in_order(uint64_t order, TraceSink& trace) = 0;
};

// A trace that is held whole, so that a report can look at more of it than the engine keeps.
class Replay {
 public:
  virtual ~Replay() = default;
  // This may be called while the trace is being fed.
  virtual void feed_again(TraceSink& trace) const = 0;
};

struct TraceOrigin {
  std::string_view file;
  std::string name;
  const Locator* locator = nullptr;
  bool alone = false;    // its file has no other trace
  Ties* ties = nullptr;  // if it has any; for use in TraceSink::finish
  const Replay* replay = nullptr;
  std::optional<int64_t> start;  // the time of its first event, which the sink fills in

  Location locate(Place place) const {
    Location found = locator != nullptr ? locator->locate(place) : Location{.line = place};
    if (found.file.empty()) found.file = file;
    return found;
  }
};

// Takes the events of one trace. If it is destroyed before `finish`, the trace has not ended: its rest is unknown.
class TraceSink {
 public:
  virtual ~TraceSink() = default;
  virtual void feed(EventKind kind, const Value* values, Place place) = 0;
  virtual void feed_all(const EventBatch& batch) {
    for (size_t at = 0; at < batch.count; ++at)
      feed(batch.kinds[at], batch.values + at * batch.width, batch.places[at]);
  }
  virtual void finish() = 0;
};

// What a reader skipped, repaired or found odd.
enum class Note : uint8_t {
  OtherPhase,
  Instant,
  AsyncEvent,
  StrayEnd,
  ForeignEnd,
  MismatchedName,
  Overhang,
  InheritedEnd,
  NegativeDuration,
  SpanEvent,
  SpanLink,
  RepeatedSpan,
  HalfTraceId,
  MissingParent,
  ParentCycle,
  SharedId,
  MergedReport,
  OverlappingSiblings,
  ForeignDocument,
  OtherRecord,
  TextLine,
  BrokenLine,
  UnfinishedTag,
  RepeatedAttribute,
  RecordOfSpoiledTrace,
};
inline constexpr size_t kNoteKinds = static_cast<size_t>(Note::RecordOfSpoiledTrace) + 1;

// Where readers put what they find.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual std::unique_ptr<TraceSink> open(TraceOrigin origin) = 0;
  // Throws `error`, or reports it and returns. The reader then drops the trace concerned and goes on.
  virtual void bad_record(const InputError& error) = 0;

  void note(Note kind, uint64_t count = 1) {
    if (count > 0) add_note(kind, count);
  }
  uint64_t noted(Note kind) const { return notes_[static_cast<size_t>(kind)]; }
  // Such as "skipped 3 instants", for each kind that was noted.
  std::vector<std::string> describe_notes() const;

  // A note in its own words, which must be printable. A repeated one is dropped.
  virtual void remark(std::string text) { remarks_.add(std::move(text)); }
  // The same for a reason to doubt the verdicts.
  virtual void warn(std::string text) { warnings_.add(std::move(text)); }
  std::vector<std::string> describe_warnings() const;

 private:
  virtual void add_note(Note kind, uint64_t count) { notes_[static_cast<size_t>(kind)] += count; }

  // The first few different texts.
  class Texts {
   public:
    void add(std::string text);
    void append_to(std::vector<std::string>& lines) const;

   private:
    std::vector<std::string> kept_;
    bool has_more_ = false;
  };

  Texts remarks_;
  Texts warnings_;
  uint64_t notes_[kNoteKinds] = {};
};

}  // namespace nwp::runtime
