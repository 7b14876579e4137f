#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/engine/run.h"

namespace nwp::runtime {

// An event as a report shows it.
struct RecordedEvent {
  EventKind kind = EventKind::Event;
  uint64_t number = 0;
  uint64_t depth = 0;  // of its node
  uint64_t node = 0;   // the number of its node's first event
  std::string name;
  std::vector<FieldValue> values;
};

// Sets the kind, the name and the other values of `event`.
void record_values(Array<FieldInfo> fields, EventKind kind, const Value* values, RecordedEvent& event);

// The events around one point of a trace.
using Excerpt = std::vector<RecordedEvent>;

// Remembers the last few events of a trace, so that its memory does not grow with the length.
class Recorder {
 public:
  explicit Recorder(Array<FieldInfo> fields) : fields_(fields) {}

  void record(EventKind kind, const Value* values);
  // The events up to now. The next few are added as they come.
  std::shared_ptr<const Excerpt> take_excerpt();

 private:
  static constexpr size_t kEventsBefore = 48;
  static constexpr size_t kEventsAfter = 12;

  struct Growing {
    std::shared_ptr<Excerpt> excerpt;
    uint64_t until = 0;
  };

  Array<FieldInfo> fields_;
  std::vector<RecordedEvent> ring_;
  uint64_t events_ = 0;
  std::vector<uint64_t> open_;
  std::vector<Growing> growing_;
};

// What is at hand when a verdict is reached.
struct Scene {
  EventKind kind = EventKind::Event;
  const Value* values = nullptr;  // of the event that decided, if one did
  Recorder* recorder = nullptr;   // only with --report
};

}  // namespace nwp::runtime
