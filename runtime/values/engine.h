#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/code.h"
#include "runtime/engine/findings.h"

// The engine for rules that relate values across nodes, as generated code and the core see it. It is behind virtual
// functions, so that a monitor with no such rule carries none of it.
namespace nwp::runtime {

class RegularExpression {
 public:
  virtual ~RegularExpression() = default;
  // The whole text. With `group`, the first group must take part too.
  virtual bool matches(std::string_view text, std::string_view* group) const = 0;
  virtual std::string replaced(std::string_view text, std::string_view replacement) const = 0;
};

struct ValueCode {
  Text rules;  // see runtime/values/codec.h
  ValueEngine* (*make_engine)(const ValueCode* code, uint64_t most_bytes);
  RegularExpression* (*make_expression)(const char* source, uint64_t size);  // null if the rules have none
};

struct Conviction {
  uint64_t property;
  std::vector<Offender> nodes;
};

// All such rules on one trace. An alert is 0, kVerdictAlert or kMemoryAlert.
class ValueRun {
 public:
  virtual ~ValueRun() = default;
  // `program` is needed only to explain.
  virtual Alert start(Detail detail, const Program* program) noexcept = 0;
  virtual Alert finish() noexcept = 0;
  // Gives back the memory of a trace that will not be finished.
  virtual void abandon() noexcept = 0;
  virtual uint32_t possible(uint64_t root) const noexcept = 0;

  virtual void take_convictions(std::vector<Conviction>& into) = 0;
  // For a root that is decided and lists no offenders.
  virtual std::vector<Reason> reasons(uint64_t root) const = 0;
  // After a kMemoryAlert: the property that remembers most, unless it was not the limit that stopped the run.
  virtual std::optional<uint64_t> property_over_limit() const noexcept = 0;
};

// What the runs of one thread share, the limit on their memory included.
class ValueEngine {
 public:
  static constexpr uint64_t kDefaultMostBytes = uint64_t{4} << 30;

  virtual ~ValueEngine() = default;
  // Null when memory runs out.
  virtual ValueRun* make_run() noexcept = 0;
};

extern "C" {

// These two give null when memory runs out.
ValueEngine* nwp_make_value_engine_v2(const ValueCode* code, uint64_t most_bytes);
RegularExpression* nwp_make_expression_v2(const char* source, uint64_t size);

// What generated code calls for each event. For a return that has a call, `tests` is ignored.
Alert nwp_remember_v2(ValueRun* run, EventKind kind, const Value* values, uint64_t tests, Place place);
}

}  // namespace nwp::runtime
