#pragma once

#include <optional>

#include "passes/values/draft.h"

// Finds the bounds on a node's time in a filter, however they are written: `time <= r.time + 1s`, `time - r.time < 1s`.
namespace nwp::passes::values {

// A sum of multiples of int expressions.
struct LinearForm {
  std::map<ExprId, ir::Int128> factors;  // none is 0
  ir::Int128 constant = 0;
};

LinearForm linear_form(const Draft& draft, ExprId id);

// An expression of the parameters that the start of each selected node is no later than; or kNothing.
ExprId deadline_in(Draft& draft, const std::vector<ExprId>& conjuncts, uint32_t time_field);

// For each lower bound on a node's time that is a parameter plus a constant, those two.
std::vector<std::pair<uint32_t, ir::Int128>> earliest_times_in(const Draft& draft, const std::vector<ExprId>& conjuncts,
                                                               uint32_t time_field);

// The N, if a conjunct with these arguments says just that the node starts at most N after the anchor does.
std::optional<int64_t> patience_of(const Draft& draft, ExprId conjunct, const std::vector<ExprId>& arguments,
                                   uint32_t time_field);

}  // namespace nwp::passes::values
