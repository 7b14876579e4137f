#pragma once

#include <map>
#include <vector>

#include "frontend/compilation.h"

namespace nwp::frontend {

struct Extract {
  ir::Specification specification;
  std::map<ir::FieldId, ir::FieldId> fields;  // from the program's fields to those that are kept
};

// A specification of these properties and claims and the program's assumptions, with only what they reach.
Extract extract(const Compilation& program, std::vector<ir::Property> properties, std::vector<ir::Claim> claims);

}  // namespace nwp::frontend
