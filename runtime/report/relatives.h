#pragma once

#include <vector>

#include "runtime/report/explanation.h"
#include "runtime/report/node_words.h"

namespace nwp::runtime {

// The offender's parent, ancestors, siblings or children, as far as the part that failed reads them. The first two are
// known while they are open, and all are if the trace can be replayed.
std::vector<Fact> explain_relatives(const Program& program, const TraceOrigin& trace, const Verdict& violation,
                                    const RulePart& part, const NodeWords& words);

}  // namespace nwp::runtime
