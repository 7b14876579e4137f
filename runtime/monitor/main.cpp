#include "runtime/monitor/monitor.h"

int main(int argc, char** argv) { return nwp::runtime::monitor_main(nwp_program, argc, argv); }
