#pragma once

#include <memory>

#include "ir/trace.h"
#include "passes/values/compile.h"

namespace nwp::passes {

// When a judge gives its verdict on a trace, and which.
struct Decision {
  bool holds = false;
  uint64_t event = 0;   // the events read by then
  bool at_end = false;  // only the end of the trace decided it
  // For a goal that lists: the first events of the offending nodes, or the offending values, as they were found.
  std::vector<uint64_t> nodes;
  std::vector<ir::Value> values;
};

// Runs the engine for values in this process.
class Replayer {
 public:
  // The options' fields are set here. Verdicts on a trace that breaks `time_ordered` may be wrong if that is assumed.
  Replayer(const ir::Specification& specification, const std::vector<ValueGoal>& goals, ValueOptions options);
  ~Replayer();

  // One for each goal. Throws std::bad_alloc.
  std::vector<Decision> run(const ir::Trace& trace);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace nwp::passes
