#pragma once

#include "ir/specification.h"

namespace nwp::ir {

// Adds the files, fields and formulas of `other` to `into`, so that formulas of both can be compared. Fields with one
// key become one field, and what is written the same in both gets one id. Returns the properties and assumptions of
// `other` with their new ids, and nothing else. Throws std::invalid_argument if a key is read at two types.
Specification merge(Specification& into, const Specification& other);

}  // namespace nwp::ir
