#pragma once

#include <memory>
#include <span>
#include <vector>

#include "runtime/live/owner_memo.h"
#include "runtime/live/plain_span.h"
#include "runtime/readers/spans/formats.h"

namespace nwp::runtime {

enum class OtlpEncoding : uint8_t { Protobuf, Json };

// Decodes one OTLP request at a time, wholly, before any of it is held. So a malformed one changes nothing.
//
// The decoders that read files say what a request means. For protobuf there are two short cuts: a plain span is packed
// at once, and a resource or scope is remembered by its bytes. Any other piece is wrapped in a request of its own, and
// goes to the general decoder.
class Intake {
 public:
  Intake(const Fields& fields, const ReadOptions& options, Sink& sink, bool keeps_originals);

  // The result is valid until the next call. Throws InputError.
  std::span<const Arrival> decode(std::string_view request, OtlpEncoding encoding);

 private:
  void take_whole(std::string_view request, RequestDecoder& decoder);
  void take_record(const SpanStore::Trace& trace, TraceKey key, const SpanRecord& span);

  void take_resource_spans(std::string_view message);
  void take_span(std::string_view span);
  PackedOwner resource_of(std::string_view heading);
  PackedOwner scope_of(std::string_view heading);
  // The trace of a request with this one span. The headings are the other fields of the messages around it.
  const SpanStore::Trace& decode_alone(std::string_view resource_heading, std::string_view scope_heading,
                                       std::string_view span);

  void add_originals(std::string_view request);

  ReadOptions options_;
  bool keeps_originals_;
  MemorySource no_text_{""};
  SpanStore store_;
  std::unique_ptr<RequestDecoder> protobuf_;
  std::unique_ptr<RequestDecoder> json_;
  PlainSpanReader plain_;
  OwnerMemo resources_;
  OwnerMemo scopes_;
  Packer packer_;
  Arrivals arrivals_;

  const char* request_end_ = nullptr;
  std::string joined_heading_, padded_span_, alone_;
};

}  // namespace nwp::runtime
