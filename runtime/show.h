#pragma once

namespace nwp::runtime {

// `nwp show`: prints inputs as a monitor sees them. argv[0] is the command's name. Returns the exit status.
int show_main(int argc, char** argv);

}  // namespace nwp::runtime
