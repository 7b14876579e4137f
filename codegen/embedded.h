#pragma once

#include <string_view>

// Files that the build puts inside the compiler, so that it needs nothing beside it.
namespace nwp::codegen {

struct Embedded {
  const char* data;
  size_t size;
  std::string_view view() const { return {data, size}; }
};

extern "C" {
Embedded nwp_embedded_prelude();
// Relocatable objects: a monitor's whole runtime with the C library, and the parts of an embedded library.
Embedded nwp_embedded_monitor_runtime();
Embedded nwp_embedded_kafka_runtime();  // the same with a Kafka client
Embedded nwp_embedded_library_core();
Embedded nwp_embedded_library_lazy_engine();
Embedded nwp_embedded_library_values();
Embedded nwp_embedded_library_expressions();
}

}  // namespace nwp::codegen
