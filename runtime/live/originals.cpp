#include "runtime/live/originals.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "runtime/readers/spans/otlp_wire.h"

namespace nwp::runtime {
namespace {

// The last occurrence, or nothing.
std::string_view bytes_in(std::string_view message, uint32_t field) {
  std::string_view found;
  otlp::for_each(message, field, [&](std::string_view bytes) { found = bytes; });
  return found;
}

// The fields of a ResourceSpans or a ScopeSpans other than its list: the resource or scope, and the schema.
std::string heading_of(std::string_view message) {
  std::string heading;
  for (protozero::pbf_reader reader(message.begin(), message.size()); reader.next();) {
    const bool wanted = reader.tag() == otlp::kResource || reader.tag() == otlp::kResourceSchema;
    if (wanted && reader.wire_type() == protozero::pbf_wire_type::length_delimited) {
      const uint32_t field = reader.tag();
      const protozero::data_view bytes = reader.get_view();
      otlp::append_field(heading, field, {bytes.data(), bytes.size()});
    } else {
      reader.skip();
    }
  }
  return heading;
}

struct ScopeOfSpans {
  std::string_view resource_heading;
  std::string_view scope_heading;
  std::string_view message;

  // `spans` are fields of a ScopeSpans.
  void append_request(std::string& request, std::string_view spans) const {
    std::string resource_spans(resource_heading);
    otlp::append_field(resource_spans, otlp::kScopeSpans, concat(scope_heading, spans));
    otlp::append_field(request, otlp::kResourceSpans, resource_spans);
  }
};

template <class Visit>
void for_each_scope(std::string_view request, Visit&& visit) {
  otlp::for_each(request, otlp::kResourceSpans, [&](std::string_view resource_spans) {
    const std::string resource_heading = heading_of(resource_spans);
    otlp::for_each(resource_spans, otlp::kScopeSpans, [&](std::string_view scope_spans) {
      visit(ScopeOfSpans{resource_heading, heading_of(scope_spans), scope_spans});
    });
  });
}

}  // namespace

void split_by_trace(std::string_view request, const std::function<std::string*(std::string_view)>& request_of) {
  constexpr size_t kMostCopiedBytes = size_t{512} << 20;
  size_t copied = 0;
  for_each_scope(request, [&](const ScopeOfSpans& scope) {
    std::unordered_map<std::string_view, std::string> by_trace;
    otlp::for_each(scope.message, otlp::kSpans, [&](std::string_view span) {
      otlp::append_field(by_trace[bytes_in(span, otlp::kTraceId)], otlp::kSpans, span);
    });
    copied += by_trace.size() * (scope.resource_heading.size() + scope.scope_heading.size());
    if (copied > kMostCopiedBytes) throw InputError{"its resources are too large to be kept with each of its traces"};
    for (const auto& [trace_id, spans] : by_trace) {
      if (std::string* own = request_of(trace_id)) scope.append_request(*own, spans);
    }
  });
}

std::string without_repeats(std::string_view request, std::span<const SpanId> marked, std::string_view violated) {
  std::string value, attribute, mark;
  otlp::append_field(value, otlp::kString, violated);
  otlp::append_field(attribute, otlp::kKey, "nwp.violated");
  otlp::append_field(attribute, otlp::kValue, value);
  otlp::append_field(mark, otlp::kAttributes, attribute);
  std::unordered_set<uint64_t> marked_ids;
  for (const SpanId& id : marked) marked_ids.insert(uint64_t{id.value});

  std::string result;
  std::unordered_set<std::string_view> seen;
  for_each_scope(request, [&](const ScopeOfSpans& scope) {
    std::string spans;
    otlp::for_each(scope.message, otlp::kSpans, [&](std::string_view span) {
      if (!seen.insert(span).second) return;
      uint64_t id = 0;
      for (const uint8_t byte : bytes_in(span, otlp::kSpanId)) id = id << 8 | byte;
      otlp::append_field(spans, otlp::kSpans, marked_ids.contains(id) ? concat(span, mark) : span);
    });
    if (!spans.empty()) scope.append_request(result, spans);
  });
  return result;
}

}  // namespace nwp::runtime
