#include "frontend/standard_library.h"

namespace nwp::frontend {

const std::vector<StandardModule>& standard_modules() {
  static const std::vector<StandardModule> modules{
#include "standard_modules.inc"
  };
  return modules;
}

}  // namespace nwp::frontend
