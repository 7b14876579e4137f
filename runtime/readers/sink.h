#pragma once

#include <cstdint>
#include <memory>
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

struct TraceOrigin {
  std::string_view file;
  std::string name;
  const Locator* locator = nullptr;
  bool alone = false;  // its file has no other trace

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
  // The events of consecutive places, with `width` values each.
  virtual void feed_all(std::span<const EventKind> kinds, const Value* values, size_t width, Place first) {
    for (size_t at = 0; at < kinds.size(); ++at) feed(kinds[at], values + at * width, first + at);
  }
  virtual void finish() = 0;
};

// What a reader skipped, repaired or found odd.
enum class Note : uint8_t {
  OtherPhase,
  Instant,
  StrayEnd,
  MismatchedName,
  Overhang,
  InheritedEnd,
  NegativeDuration,
  SpanEvent,
  MissingParent,
  ParentCycle,
  SharedId,
  MergedReport,
  OverlappingSiblings,
  ForeignDocument,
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

  void note(Note kind, uint64_t count = 1) { notes_[static_cast<size_t>(kind)] += count; }
  uint64_t noted(Note kind) const { return notes_[static_cast<size_t>(kind)]; }
  // Such as "skipped 3 instants", for each kind that was noted.
  std::vector<std::string> describe_notes() const;

 private:
  uint64_t notes_[kNoteKinds] = {};
};

}  // namespace nwp::runtime
