#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace nwp::runtime {

// Where an event is in the input. The reader chooses the meaning, such as a line; the engine only hands it back.
using Place = uint64_t;

enum class Detail : uint8_t {
  Verdicts,      // the fastest
  Explain,       // a violation names an offending node
  AllOffenders,  // and each offending node goes to Listener::on_offender
};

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

struct Reason;

// A node, or else a value of a field.
struct Offender {
  uint64_t event = 0;  // the number, from 1, of the node's first event
  Place place = 0;
  std::string name;
  std::vector<FieldValue> values;  // the present fields that the property reads
  CallPath ancestors;
  std::optional<uint32_t> part;     // of PropertyInfo::parts, when one alone is to blame
  std::optional<FieldValue> value;  // if it is set, `event` is 0, and `place` is where the offence became certain
  std::vector<Reason> reasons;      // for a rule that relates nodes
};

// Another node, a value or a total that had a part in a violation. Those that follow it at a greater depth are its
// own reasons, such as the largest parts of a sum.
struct Reason {
  uint32_t depth = 0;
  std::string_view total;  // "sum", "max" and so on; the `field` of its value then means nothing
  Offender subject;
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
  std::vector<Reason> reasons;  // where there is no offender to hold them
};

class Listener {
 public:
  virtual ~Listener() = default;
  virtual void on_verdict(const Verdict& verdict) = 0;
  // Each of the properties holds, with a verdict that is otherwise `common`.
  virtual void on_holding(std::span<const uint32_t> properties, Verdict& common) {
    for (const uint32_t property : properties) {
      common.property = property;
      on_verdict(common);
    }
  }
  virtual void on_offender(uint64_t property, const Offender& offender) = 0;
  // No assumed trace starts with the events read, or is the trace that ended. The run reports nothing after this.
  virtual void on_assumption_broken(uint64_t event, Place place, bool at_end) = 0;
  // The values that the rules remember have passed their limit, and this property holds most. Nothing follows this.
  virtual void on_too_much_remembered(uint64_t property, uint64_t event, Place place) = 0;
};

}  // namespace nwp::runtime
