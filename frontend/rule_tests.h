#pragma once

#include "frontend/compilation.h"
#include "ir/budget.h"

namespace nwp::frontend {

struct TestResult {
  Diagnostics failures;
  bool decided = true;  // false if a failure says only that an expectation could not be checked
};

// Compares what a `test` item expects with what a monitor would say. The program has no errors.
TestResult run_test(const Compilation& program, const RuleTest& test, ir::Budget& budget);

}  // namespace nwp::frontend
