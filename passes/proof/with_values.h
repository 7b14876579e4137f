#pragma once

#include "passes/proof/prover.h"

namespace nwp::passes {

// Prover::find, where some demand relates values. No method decides that in general. This one looks for a trace among
// small random ones, then tries to prove by abstraction that there is none, and at last looks near the trace that the
// abstraction allowed. A trace counts only once the engine has replayed it.
Search find_with_values(const ir::Specification& specification, const std::vector<Demand>& demands,
                        const std::vector<Demand>& further, ir::Budget& budget, double portion);

}  // namespace nwp::passes
