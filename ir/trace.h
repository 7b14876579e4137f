#pragma once

#include <map>
#include <vector>

#include "ir/term.h"

namespace nwp::ir {

enum class EventKind : uint8_t { Call, Return, Event };

struct Event {
  EventKind kind = EventKind::Event;
  std::map<FieldId, Value> fields;
};

using Trace = std::vector<Event>;

}  // namespace nwp::ir
