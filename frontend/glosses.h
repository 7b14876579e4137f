#pragma once

#include "frontend/compilation.h"

namespace nwp::frontend {

// The uses of `let`s in a property's body, each followed by those in its definition, for reports to quote. Needs
// resolved names.
std::vector<ir::Gloss> glosses_of(const Compilation& program, const Expression& body);

}  // namespace nwp::frontend
