#pragma once

#include "frontend/compilation.h"

namespace nwp::frontend {

// Fills the files and modules of an empty program: the given file first, and each file that it reaches once.
// The imports that it records have no cycle.
void parse_with_imports(Compilation& program, std::string_view bytes, std::string path, const FileReader& reader);

}  // namespace nwp::frontend
