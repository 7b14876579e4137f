#pragma once

#include <map>

#include "ir/specification.h"

namespace nwp::passes {

// The analysis treats neighbours' fields as free values. This adds closed formulas that hold on every trace and tie
// such values to the nodes that have them, as far as a test reads only one neighbour. They are listed by field.
std::multimap<ir::FieldId, ir::FormulaId> add_neighbour_facts(ir::Specification& specification);

}  // namespace nwp::passes
