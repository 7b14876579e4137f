#pragma once

#include "runtime/live/attribute_routes.h"
#include "runtime/live/packed_spans.h"
#include "runtime/live/trace_key.h"
#include "runtime/readers/read_options.h"
#include "runtime/readers/sink.h"

namespace nwp::runtime {

// Packs a span straight from its protobuf, several times as fast as the general decoder, if the span is plain: its ids
// have their full size, it calls for no message, it has no map and no event that the rules see, and the values that
// they read are not huge and convert with ease.
//
// The invariant: a span that it takes has the fields and the notes that the general decoder gives it, it throws only
// where that throws, and a span that it declines has had no effect.
class PlainSpanReader {
 public:
  // So many bytes after a span must be readable. A short field is looked at before it is known to fit.
  static constexpr size_t kPadding = 160;

  PlainSpanReader(const Fields& fields, const ReadOptions& options, Sink& sink)
      : routes_(fields), options_(options), sink_(sink) {}

  // Returns nothing if it declines. Throws InputError.
  std::string_view pack(std::string_view span, Packer& packer, TraceKey& trace) const;

 private:
  class Pass;

  AttributeRoutes routes_;
  const ReadOptions& options_;
  Sink& sink_;
};

}  // namespace nwp::runtime
