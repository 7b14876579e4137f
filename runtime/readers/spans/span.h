#pragma once

#include <cstdint>
#include <limits>
#include <string_view>

#include "runtime/readers/spans/ids.h"

namespace nwp::runtime {

// It sorts before every real time.
inline constexpr int64_t kNoTime = std::numeric_limits<int64_t>::min();

enum class SpanKind : uint8_t { Unspecified, Internal, Server, Client, Producer, Consumer };

inline std::string_view name_of(SpanKind kind) {
  static constexpr std::string_view kNames[] = {"internal", "internal", "server", "client", "producer", "consumer"};
  return kNames[static_cast<size_t>(kind)];
}

// A plain event among the children of a span. Its row follows it in memory.
struct SpanEvent {
  // In the order in which they are fed.
  enum class Source : uint8_t { Attribute, Link, Log };

  int64_t time = kNoTime;
  SpanEvent* next = nullptr;
  Source source = Source::Log;

  const char* row() const { return reinterpret_cast<const char*>(this + 1); }
};

// Where Zipkin says that a span ran. Any part may be empty.
struct Endpoint {
  enum Part : uint8_t { kService, kIpv4, kIpv6, kPort, kParts };
  std::string_view parts[kParts];
};

// What many spans share: an OTLP resource or scope, a Jaeger process or a Zipkin endpoint.
struct Resource {
  const char* row = nullptr;
  const Resource* outer = nullptr;  // of a scope; its values win
  const Endpoint* endpoint = nullptr;
  const char* flaw = nullptr;  // the bad value that spoils the traces of its spans
};

// One report of a span. Its row follows it in memory.
struct SpanRecord {
  int64_t start = kNoTime;
  int64_t end = kNoTime;
  SpanEvent* events = nullptr;
  const Resource* resource = nullptr;
  SpanRecord* next = nullptr;  // the report of its trace that was read before it
  SpanId id;
  SpanId parent;
  SpanKind kind = SpanKind::Unspecified;
  bool error : 1 = false;
  bool end_is_duration : 1 = false;
  bool from_zipkin : 1 = false;
  bool shared : 1 = false;
  uint32_t line = 0;
  uint32_t file = 0;

  const char* row() const { return reinterpret_cast<const char*>(this + 1); }
};

// The keys under which every format offers these. The last three are those that OpenTelemetry itself gives them in
// formats that have only tags.
inline constexpr std::string_view kTraceIdKey = "otel.trace_id";
inline constexpr std::string_view kParentIdKey = "otel.parent_id";
inline constexpr std::string_view kScopeNameKey = "otel.scope.name";
inline constexpr std::string_view kScopeVersionKey = "otel.scope.version";
inline constexpr std::string_view kStatusMessageKey = "otel.status_description";

// The keys that a node has of itself. An attribute with one of them is read by that key after the prefix.
inline constexpr std::string_view kKeysOfAllNodes = " name time ";
inline constexpr std::string_view kKeysOfSpans = " id end service kind error ";
inline constexpr std::string_view kHiddenPrefix = "attributes.";

}  // namespace nwp::runtime
