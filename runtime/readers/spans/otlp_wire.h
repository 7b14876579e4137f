#pragma once

#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>
#include <string>
#include <string_view>

#include "runtime/input/error.h"
#include "runtime/text/strings.h"

// OTLP's messages for traces in protobuf, by opentelemetry/proto/trace/v1/trace.proto and the files that it imports.
namespace nwp::runtime::otlp {

enum RequestField : uint8_t { kResourceSpans = 1 };
enum ResourceSpansField : uint8_t { kResource = 1, kScopeSpans, kResourceSchema };
enum ResourceField : uint8_t { kResourceAttributes = 1, kResourceDropped };
enum ScopeSpansField : uint8_t { kScope = 1, kSpans, kScopeSchema };
enum ScopeField : uint8_t { kScopeName = 1, kScopeVersion, kScopeAttributes, kScopeDropped };
enum SpanField : uint8_t {
  kTraceId = 1,
  kSpanId,
  kTraceState,
  kParentId,
  kName,
  kKind,
  kStart,
  kEnd,
  kAttributes,
  kDroppedAttributes,
  kEvents,
  kDroppedEvents,
  kLinks,
  kDroppedLinks,
  kStatus,
  kFlags,
};
enum EventField : uint8_t { kEventTime = 1, kEventName, kEventAttributes, kEventDropped };
enum LinkField : uint8_t { kLinkTraceId = 1, kLinkSpanId, kLinkState, kLinkAttributes, kLinkDropped, kLinkFlags };
enum StatusField : uint8_t { kStatusMessage = 2, kStatusCode };
enum KeyValueField : uint8_t { kKey = 1, kValue };
enum AnyValueField : uint8_t { kString = 1, kBool, kInt, kDouble, kArray, kMap, kBytes };
enum ContainerField : uint8_t { kValues = 1 };

// Walks over the fields of a message. The value of each must be taken or skipped. A field of the wrong wire type throws
// InputError, since it means that this is some other message. Bad framing throws protozero::exception.
class WireReader {
 public:
  explicit WireReader(std::string_view bytes) : reader_(bytes.begin(), bytes.size()) {}

  bool next() { return reader_.next(); }
  uint32_t field() const { return reader_.tag(); }
  void skip() { reader_.skip(); }

  // In place of `next` and `bytes`, if the next field is this one and is short.
  [[gnu::always_inline]] bool take_short(uint8_t field, std::string_view& bytes) {
    const protozero::data_view rest = reader_.data();
    if (rest.size() < 2 || rest.data()[0] != (field << 3 | 2)) return false;
    const size_t size = static_cast<uint8_t>(rest.data()[1]);
    if (size >= 0x80 || size > rest.size() - 2) return false;
    bytes = {rest.data() + 2, size};
    reader_ = {bytes.end(), rest.size() - 2 - size};
    return true;
  }

  [[gnu::always_inline]] std::string_view bytes() {
    const protozero::data_view view = as(protozero::pbf_wire_type::length_delimited).get_view();
    return {view.data(), view.size()};
  }
  uint64_t varint() { return as(protozero::pbf_wire_type::varint).get_uint64(); }
  uint32_t fixed32() { return as(protozero::pbf_wire_type::fixed32).get_fixed32(); }
  uint64_t fixed64() { return as(protozero::pbf_wire_type::fixed64).get_fixed64(); }

 private:
  protozero::pbf_reader& as(protozero::pbf_wire_type type) {
    if (reader_.wire_type() != type) [[unlikely]] {
      refuse();
    }
    return reader_;
  }
  [[noreturn, gnu::noinline]] void refuse() const {
    throw InputError{concat("the protobuf is not a request with spans: a field ", field(), " has the wrong wire type")};
  }

  protozero::pbf_reader reader_;
};

inline void append_field(std::string& message, uint32_t field, std::string_view bytes) {
  protozero::pbf_writer(message).add_bytes(field, bytes.begin(), bytes.size());
}

// Calls `visit(bytes)` for each occurrence of a field that has a length.
template <class Visit>
void for_each(std::string_view message, uint32_t field, Visit&& visit) {
  for (WireReader reader(message); reader.next();) {
    if (reader.field() == field) {
      visit(reader.bytes());
    } else {
      reader.skip();
    }
  }
}

}  // namespace nwp::runtime::otlp
