#pragma once

#include <memory>
#include <span>
#include <vector>

#include "runtime/live/held_trace.h"
#include "runtime/readers/spans/formats.h"

namespace nwp::runtime {

enum class OtlpEncoding : uint8_t { Protobuf, Json };

// Decodes one OTLP request at a time, wholly, before any of it is held. So a malformed one changes nothing.
class Intake {
 public:
  Intake(const Fields& fields, const ReadOptions& options, Sink& sink, bool keeps_originals);

  // The result is valid until the next call. Throws InputError.
  std::span<const Arrival> decode(std::string_view request, OtlpEncoding encoding);

 private:
  void add_originals(std::string_view request);

  ReadOptions options_;
  bool keeps_originals_;
  MemorySource no_text_{""};
  Rows rows_;
  SpanStore store_;
  std::unique_ptr<RequestDecoder> protobuf_;
  std::unique_ptr<RequestDecoder> json_;
  std::vector<Arrival> arrivals_;
};

}  // namespace nwp::runtime
