#pragma once

#include "ir/plan.h"

// What a monitor needs to know of the rules' source in order to explain itself.
namespace nwp::passes {

// The formulas that can fail on their own, each in the words of the property's own file.
std::vector<ir::PartPlan> rule_parts(const ir::Specification& specification, const ir::Property& property,
                                     const std::vector<ir::FormulaId>& formulas);

// Whether it is about times themselves, and not only about durations.
bool compares_times(const ir::Specification& specification, ir::FormulaId formula);

// The strings that the properties compare fields with, and that may be misspelt.
std::vector<ir::TextPlan> compared_texts(const ir::Specification& specification);

}  // namespace nwp::passes
