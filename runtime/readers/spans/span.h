#pragma once

#include <cstdint>
#include <limits>

#include "runtime/readers/spans/ids.h"

namespace nwp::runtime {

// It sorts before every real time.
inline constexpr int64_t kNoTime = std::numeric_limits<int64_t>::min();

enum class SpanKind : uint8_t { Unspecified, Internal, Server, Client, Producer, Consumer };

// A log, annotation or event of a span. Its row follows it in memory.
struct SpanEvent {
  int64_t time = kNoTime;
  SpanEvent* next = nullptr;

  const char* row() const { return reinterpret_cast<const char*>(this + 1); }
};

// What many spans share: an OTLP resource, a Jaeger process or a Zipkin service.
struct Resource {
  const char* row = nullptr;
  bool spoiled = false;  // by a bad value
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

}  // namespace nwp::runtime
