#include "runtime/live/intake.h"

#include <unordered_map>

#include "runtime/live/originals.h"
#include "runtime/live/transcoder.h"
#include "runtime/readers/spans/otlp_wire.h"

namespace nwp::runtime {
namespace {

// It has nothing but a trace id and an id.
constexpr std::string_view kStandInSpan = "\x0A\x01\x01\x12\x01\x01";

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

std::string_view flaw_of(const Resource* owner) {
  return owner != nullptr && owner->flaw != nullptr ? owner->flaw : "";
}

// Visits the list of a ResourceSpans or a ScopeSpans, and returns its other fields. If those lie apart, they are in
// `joined`.
template <class Visit>
[[gnu::always_inline]] inline std::string_view split_list(std::string_view message, std::string& joined, Visit visit) {
  static_assert(int{otlp::kScopeSpans} == otlp::kSpans);
  std::string_view heading = "";
  otlp::WireReader reader(message);
  for (const char* start = reader.position(); reader.next(); start = reader.position()) {
    if (reader.field() == otlp::kSpans) {
      visit(reader.bytes());
      continue;
    }
    reader.skip();
    if (heading.empty()) {
      heading = {start, reader.position()};
    } else {
      if (heading.data() != joined.data()) joined = heading;
      heading = joined.append(start, reader.position() - start);
    }
  }
  return heading;
}

}  // namespace

Intake::Intake(const Fields& fields, const ReadOptions& options, Sink& sink, bool keeps_originals)
    : options_(for_small_texts(options)),
      keeps_originals_(keeps_originals),
      store_(fields, sink),
      plain_(fields, options_, sink),
      packer_(fields) {
  const Reading reading = {no_text_, "-", fields, options_, sink};
  protobuf_ = make_protobuf_decoder(reading, store_);
  json_ = make_json_decoder(reading, store_);
}

std::span<const Arrival> Intake::decode(std::string_view request, OtlpEncoding encoding) {
  arrivals_.clear();
  packer_.clear();
  if (encoding == OtlpEncoding::Json) {
    take_whole(request, *json_);
  } else if (options_.with_attributes) {
    take_whole(request, *protobuf_);
  } else {
    resources_.trim();
    scopes_.trim();
    request_end_ = request.end();
    otlp::for_each(request, otlp::kResourceSpans, [this](std::string_view message) { take_resource_spans(message); });
  }
  if (keeps_originals_)
    add_originals(encoding == OtlpEncoding::Json ? otlp_json_to_protobuf(request, options_.limits) : request);
  return arrivals_.all();
}

void Intake::take_whole(std::string_view request, RequestDecoder& decoder) {
  store_.clear();
  decoder.decode(request);
  if (const std::string* odd = store_.ids().first_name()) {
    throw InputError{concat("the span id ", in_quotes(*odd), " is not 8 bytes in hex")};
  }
  // Each is packed once, however many traces share it.
  std::unordered_map<const Resource*, PackedOwner> scopes, resources;
  const auto end_run = [&](const Resource* scope) {
    const Resource* resource = scope != nullptr ? scope->outer : nullptr;
    if (!scopes.contains(scope)) scopes[scope] = {packer_.pack_scope(scope), flaw_of(scope)};
    if (!resources.contains(resource)) resources[resource] = {packer_.pack_resource(resource), flaw_of(resource)};
    arrivals_.end_run(scopes[scope], resources[resource]);
  };
  std::vector<const SpanRecord*> latest_first;
  for (const SpanStore::Trace& trace : store_.traces()) {
    if (trace.latest == nullptr) continue;
    const TraceKey key = key_of(trace.name);
    for (const SpanRecord* span = trace.latest; span != nullptr; span = span->next) latest_first.push_back(span);
    while (!latest_first.empty()) {
      const SpanRecord& span = *latest_first.back();
      latest_first.pop_back();
      take_record(trace, key, span);
      if (latest_first.empty() || latest_first.back()->resource != span.resource) end_run(span.resource);
    }
  }
}

void Intake::take_record(const SpanStore::Trace& trace, TraceKey key, const SpanRecord& span) {
  Arrival& arrival = arrivals_.add_span(key, trace.name.size(), packer_.pack(span));
  for (const SpanEvent* event = span.events; event != nullptr; event = event->next)
    arrivals_.add_item(arrival, packer_.pack(*event));
  if (trace.flaw != nullptr && arrival.flaw.empty()) arrival.flaw = packer_.keep(trace.flaw);
}

void Intake::take_resource_spans(std::string_view message) {
  const PackedOwner resource = resource_of(split_list(message, joined_heading_, [](std::string_view) {}));
  otlp::for_each(message, otlp::kScopeSpans, [&](std::string_view spans) {
    const std::string_view heading =
        split_list(spans, joined_heading_, [this](std::string_view span) { take_span(span); });
    arrivals_.end_run(scope_of(heading), resource);
  });
}

inline void Intake::take_span(std::string_view span) {
  // The bytes come from another core, and so does the next record of a topic, which lies right after this one.
  constexpr size_t kAhead = 4096;
  prefetch_bytes(span.begin() + kAhead, span.size());
  if (static_cast<size_t>(request_end_ - span.end()) < PlainSpanReader::kPadding) {
    padded_span_.assign(span).append(PlainSpanReader::kPadding, '\0');
    span = {padded_span_.data(), span.size()};
  }
  TraceKey key;
  if (const std::string_view item = plain_.pack(span, packer_, key); !item.empty()) [[likely]] {
    arrivals_.add_span(key, TraceKey::kMostDigits, item);
  } else {
    const SpanStore::Trace& trace = decode_alone("", "", span);
    take_record(trace, key_of(trace.name), *trace.latest);
  }
}

PackedOwner Intake::resource_of(std::string_view heading) {
  if (const PackedOwner* known = resources_.find(heading)) return *known;
  const Resource* resource = decode_alone(heading, "", kStandInSpan).latest->resource->outer;
  return resources_.add(heading, {packer_.pack_resource(resource), flaw_of(resource)});
}

PackedOwner Intake::scope_of(std::string_view heading) {
  if (const PackedOwner* known = scopes_.find(heading)) return *known;
  const Resource* scope = decode_alone("", heading, kStandInSpan).latest->resource;
  return scopes_.add(heading, {packer_.pack_scope(scope), flaw_of(scope)});
}

const SpanStore::Trace& Intake::decode_alone(std::string_view resource_heading, std::string_view scope_heading,
                                             std::string_view span) {
  alone_.clear();
  {
    protozero::pbf_writer request(alone_);
    protozero::pbf_writer resource_spans(request, otlp::kResourceSpans);
    alone_ += resource_heading;
    protozero::pbf_writer scope_spans(resource_spans, otlp::kScopeSpans);
    alone_ += scope_heading;
    scope_spans.add_bytes(otlp::kSpans, span.begin(), span.size());
  }
  store_.clear();
  protobuf_->decode(alone_);
  // A span that names its trace twice belongs to the one that it names last.
  return *std::ranges::find_if(store_.traces(), [](const SpanStore::Trace& trace) { return trace.latest != nullptr; });
}

void Intake::add_originals(std::string_view request) {
  split_by_trace(request, [&](std::string_view trace_id) -> std::string* {
    Arrival* arrival = arrivals_.find(key_of(bytes_to_hex(trace_id)));
    return arrival != nullptr ? &arrival->originals : nullptr;
  });
}

}  // namespace nwp::runtime
