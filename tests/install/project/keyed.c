// Exits with 1 if two of its arguments are the same file but for their folders.
#include "names.h"

int main(int argc, char** argv) {
  names_monitor* monitor = names_create();
  if (!monitor) return 2;
  for (int at = 1; at < argc; ++at) {
    const names_fields file = {.path = nwp_string_of(argv[at])};
    names_event(monitor, &file);
  }
  const nwp_status status = names_finish(monitor);
  names_destroy(monitor);
  return status == NWP_FINE ? 0 : 1;
}
