#pragma once

#include <optional>

#include "ir/budget.h"
#include "ir/diagnostic.h"
#include "ir/specification.h"
#include "ir/trace.h"

// What can be learnt of a specification before any trace is read. Both functions throw only ir::Cancelled.
namespace nwp::passes {

struct Finding {
  enum class Kind : uint8_t { Warning, FailedClaim, Undecided };
  Kind kind = Kind::Warning;
  ir::Diagnostic diagnostic;  // its detail shows the counterexample
  std::optional<ir::Trace> counterexample;
};

// Proves the claims, in their order, and then looks for properties that cannot be what their author meant.
std::vector<Finding> check(const ir::Specification& specification, ir::Budget& budget);

// Assumed traces, the shortest unless the formula has no small deterministic automaton. One is missing if there is
// none, or if none was found.
struct Examples {
  std::optional<ir::Trace> satisfying;
  std::optional<ir::Trace> violating;
  bool never_holds = false;  // these two are proved
  bool never_fails = false;
};
Examples examples_of(const ir::Specification& specification, ir::FormulaId formula, ir::Budget& budget);

}  // namespace nwp::passes
