#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace nwp::runtime {

// Where an event is in the input. The reader chooses the meaning, such as a line; the engine only hands it back.
using Place = uint64_t;

struct FieldValue {
  uint64_t field = 0;
  bool of_return = false;
  std::variant<bool, int64_t, uint64_t, double, std::string> value;
  bool shortened = false;  // a long string, cut between two characters
};

struct OpenCall {
  std::string name;
  uint64_t event = 0;
  Place place = 0;
  std::vector<FieldValue> values;  // as for an Offender, and only in Verdict::open_calls
};

// The calls around a point of the trace, outermost first. Of a deep stack only the innermost are listed.
struct CallPath {
  uint64_t omitted = 0;
  std::vector<OpenCall> calls;
};

struct Offender {
  uint64_t event = 0;  // the number, from 1, of the node's first event
  Place place = 0;
  std::string name;
  std::vector<FieldValue> values;  // the present fields that the property reads
  CallPath ancestors;
  std::optional<uint32_t> part;  // of PropertyInfo::parts, when one alone is to blame
};

struct Verdict {
  uint64_t property = 0;
  bool holds = false;
  bool at_end = false;
  uint64_t event = 0;  // events read so far
  Place place = 0;     // of the last of them
  // The rest is set for a violation, and only with Detail::Explain or Detail::AllOffenders.
  CallPath open_calls;
  std::optional<Offender> offender;
  std::optional<uint32_t> part;
};

class Listener {
 public:
  virtual ~Listener() = default;
  virtual void on_verdict(const Verdict& verdict) = 0;
  virtual void on_offender(uint64_t property, const Offender& offender) = 0;
  // No assumed trace starts with the events read, or is the trace that ended. The run reports nothing after this.
  virtual void on_assumption_broken(uint64_t event, Place place, bool at_end) = 0;
};

}  // namespace nwp::runtime
