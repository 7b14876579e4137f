#pragma once

#include "ir/budget.h"
#include "ir/specification.h"
#include "ir/trace.h"

namespace nwp::passes {

struct Judgement {
  enum class Verdict : uint8_t { Holds, Violated, BreaksAssumptions };
  Verdict verdict = Verdict::Holds;
  uint64_t event = 0;   // the events read when it was certain
  bool at_end = false;  // only the end of the trace decided it
  bool timed = true;    // false on the nondeterministic engine: then only `verdict` is known
};

// What a monitor would say of a closed formula on a trace, under the specification's assumptions, worked out in this
// process. A trace that breaks the assumptions anywhere gets no other verdict.
Judgement judge(const ir::Specification& specification, ir::FormulaId formula, const ir::Trace& trace,
                ir::Budget& budget);

}  // namespace nwp::passes
