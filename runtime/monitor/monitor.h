#pragma once

#include "runtime/engine/program.h"

namespace nwp::runtime {

// All that a monitor does. Returns its exit status.
int monitor_main(const Program& program, int argc, char** argv);

}  // namespace nwp::runtime
