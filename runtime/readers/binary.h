#pragma once

#include <memory>

#include "runtime/input/limits.h"
#include "runtime/input/source.h"

// Inputs that are not text. Each function waits for no more bytes than it takes to tell, since a log on a pipe passes
// through here too.
namespace nwp::runtime {

// The content of a file without its compression, and without the lengths that the OpenTelemetry Collector's file
// exporter puts before each request. Requests that are joined end to end are valid both as JSON and as protobuf.
std::unique_ptr<Lookahead> unwrapped(std::unique_ptr<ByteSource> file, const Limits& limits);

// Whether an OTLP request in protobuf starts at `offset`.
bool is_otlp_protobuf(Lookahead& bytes, size_t offset = 0);

// Throws InputError, which says how to convert it, if this is the trace of a tool whose format is not read.
void refuse_foreign_trace(Lookahead& bytes);

}  // namespace nwp::runtime
