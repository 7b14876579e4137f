#include "runtime/live/intake.h"

#include <unordered_map>

#include "runtime/live/originals.h"
#include "runtime/live/transcoder.h"

namespace nwp::runtime {
namespace {

TraceKey key_of(std::string_view hex) {
  constexpr size_t kHalf = 16;
  const size_t split = hex.size() - std::min(hex.size(), kHalf);
  const std::optional<uint64_t> high = from_hex(hex.substr(0, split));
  const std::optional<uint64_t> low = from_hex(hex.substr(split));
  if (split > kHalf || !high || !low)
    throw InputError{concat("the trace id ", in_quotes(hex), " is not 16 bytes in hex")};
  return {*high, *low};
}

ReadOptions for_small_texts(ReadOptions options) {
  options.window_bytes = 32 << 10;
  return options;
}

}  // namespace

Intake::Intake(const Fields& fields, const ReadOptions& options, Sink& sink, bool keeps_originals)
    : options_(for_small_texts(options)), keeps_originals_(keeps_originals), rows_(fields), store_(fields, sink) {
  const Reading reading = {no_text_, "-", fields, options_, sink};
  protobuf_ = make_protobuf_decoder(reading, store_);
  json_ = make_json_decoder(reading, store_);
}

std::span<const Arrival> Intake::decode(std::string_view request, OtlpEncoding encoding) {
  store_.clear();
  arrivals_.clear();
  (encoding == OtlpEncoding::Json ? json_ : protobuf_)->decode(request);
  if (const std::string* odd = store_.ids().first_name()) {
    throw InputError{concat("the span id ", in_quotes(*odd), " is not 8 bytes in hex")};
  }
  for (const SpanStore::Trace& trace : store_.traces()) {
    if (trace.latest == nullptr) continue;
    measure(arrivals_.emplace_back(Arrival{key_of(trace.name), trace.name, trace.latest, trace.flaw}), rows_);
  }
  if (!keeps_originals_) return arrivals_;
  add_originals(encoding == OtlpEncoding::Json ? otlp_json_to_protobuf(request, options_.limits) : request);
  return arrivals_;
}

void Intake::add_originals(std::string_view request) {
  std::unordered_map<TraceKey, Arrival*, TraceKey::Hasher> by_key;
  for (Arrival& arrival : arrivals_) by_key[arrival.key] = &arrival;
  split_by_trace(request, [&](std::string_view trace_id) -> std::string* {
    const auto found = by_key.find(key_of(bytes_to_hex(trace_id)));
    return found != by_key.end() ? &found->second->originals : nullptr;
  });
}

}  // namespace nwp::runtime
