#pragma once

#include <optional>

#include "runtime/engine/antichain.h"

// The two ways of Bruyère, Ducobu and Gauwin to list the minimal sets that meet every clause: their safe sets, given
// the clauses that say what a predecessor is. Each gives them sorted, or nothing once it has held more than `most`.
namespace nwp::bench {

using Sets = std::vector<runtime::Bits>;

// Section 5.2: the ⊔ operator, with the smallest operands first.
std::optional<Sets> by_unions(Sets clauses, size_t words, size_t most);

// Section 5.3: shrinks each model of a SAT solver to a minimal one, and then rules out its supersets.
std::optional<Sets> by_solver(const Sets& clauses, size_t words, size_t most);

}  // namespace nwp::bench
