// Exits with 1 if a write of the given size breaks a rule.
#include <stdlib.h>

#include "files.h"

int main(int argc, char** argv) {
  files_monitor* monitor = files_create();
  if (argc != 2 || !monitor) return 2;
  const files_fields write = {.name = nwp_string_of("write"), .size = nwp_int_of(strtoll(argv[1], NULL, 10))};
  const nwp_status status = files_event(monitor, &write);
  files_destroy(monitor);
  return status == NWP_FINE ? 0 : 1;
}
