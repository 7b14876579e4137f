#pragma once

#include <functional>
#include <vector>

#include "runtime/report/explanation.h"

namespace nwp::runtime {

// The other nodes, the values and the totals that had a part in a violation.
const std::vector<Reason>& reasons_of(const Verdict& violation);

// A line for each of them, and one for a node that the rule sought in vain. `where` says where a node is.
std::vector<Fact> explain_reasons(const Program& program, const Verdict& violation, const RulePart* part,
                                  const NodeWords& words, const std::function<std::string(const Offender&)>& where);

}  // namespace nwp::runtime
