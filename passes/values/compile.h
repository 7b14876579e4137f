#pragma once

#include <functional>
#include <optional>

#include "ir/guards/guards.h"
#include "ir/specification.h"
#include "runtime/values/rules.h"

namespace nwp::passes {

class Translator;

struct ValueGoal {
  ir::FormulaId formula;  // closed
  uint32_t property = runtime::values::kNothing;
  bool lists = false;  // it is `every` or `no`, of `node` or `value`, and its offenders are wanted
};

struct ValueOptions {
  std::vector<ir::FieldId> fields;   // in the order of an event's values
  std::vector<ir::FieldId> shown;    // what a report shows of a node
  bool general = false;              // no key or short cut is used
  bool assumes_nothing = false;      // not even `time_ordered`, where the specification does
  Translator* translator = nullptr;  // without one, the engine itself works out every test
};

struct ValueProgram {
  runtime::values::Rules rules;  // a root for each goal
  std::vector<ir::Guard> tests;  // see Expr::Op::Test
};

// Any formula, of any size, for the engine in runtime/values: lift.h, then ways.h, then the parts that are used.
ValueProgram compile_values(const ir::Specification& specification, const std::vector<ValueGoal>& goals,
                            const ValueOptions& options);

}  // namespace nwp::passes
