#pragma once

#include "runtime/readers/readers.h"
#include "runtime/readers/spans/store.h"

namespace nwp::runtime {

// Each adds the spans of a file to `store`, and returns false if it held none. Each throws InputError.
bool read_otlp(const Reading& reading, SpanStore& store);
bool read_otlp_protobuf(const Reading& reading, SpanStore& store);
bool read_jaeger(const Reading& reading, SpanStore& store);
bool read_zipkin(const Reading& reading, SpanStore& store);
bool read_console(const Reading& reading, SpanStore& store);

// Adds the spans of OTLP requests in memory to a store, just as the readers of files do.
class RequestDecoder {
 public:
  virtual ~RequestDecoder() = default;
  // Throws InputError if the request is malformed, and the store then holds a part of it. A bad value only leaves a
  // flaw on its trace.
  virtual void decode(std::string_view request) = 0;
};

// Neither reads `reading.text`.
std::unique_ptr<RequestDecoder> make_json_decoder(const Reading& reading, SpanStore& store);
std::unique_ptr<RequestDecoder> make_protobuf_decoder(const Reading& reading, SpanStore& store);

}  // namespace nwp::runtime
