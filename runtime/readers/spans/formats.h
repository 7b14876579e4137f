#pragma once

#include "runtime/readers/readers.h"
#include "runtime/readers/spans/store.h"

namespace nwp::runtime {

// Each adds the spans of a file to `store`, and returns false if it held none. Each throws InputError.
bool read_otlp(const Reading& reading, SpanStore& store);
bool read_jaeger(const Reading& reading, SpanStore& store);
bool read_zipkin(const Reading& reading, SpanStore& store);

}  // namespace nwp::runtime
