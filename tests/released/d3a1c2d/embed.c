#include <stdio.h>

#include "files.h"

int main(void) {
  files_monitor* monitor = files_create();
  const files_fields open = {.name = nwp_string_of("open"), .path = nwp_string_sized("/tmp/a", 6)};
  const files_fields write = {.name = nwp_string_of("write"), .size = nwp_int_of(5000)};
  if (files_call(monitor, &open) != NWP_FINE || files_event(monitor, &write) != NWP_VIOLATION) return 1;
  if (files_verdict(monitor, files_rule_inside_tmp) != NWP_UNDECIDED) return 1;
  files_return(monitor, &open);
  files_finish(monitor);
  for (int rule = 0; rule < files_properties; ++rule) {
    printf("%s %d %d\n", files_property_name((files_property)rule), (int)files_verdict(monitor, (files_property)rule),
           (int)files_verdict_event(monitor, (files_property)rule));
  }
  if (files_reset(monitor) != NWP_FINE || files_status(monitor) != NWP_FINE) return 1;
  files_destroy(monitor);
  return 0;
}
