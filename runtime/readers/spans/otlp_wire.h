#pragma once

#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>
#include <string>
#include <string_view>

#include "runtime/input/error.h"
#include "runtime/json/scan.h"
#include "runtime/text/strings.h"

// OTLP's messages for traces in protobuf, by opentelemetry/proto/trace/v1/trace.proto and the files that it imports.
namespace nwp::runtime::otlp {

inline constexpr size_t kSpanIdBytes = 8;
inline constexpr size_t kTraceIdBytes = 16;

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

// The byte that starts a field with a number below 16.
constexpr uint8_t tag_of(uint8_t field, protozero::pbf_wire_type type = protozero::pbf_wire_type::length_delimited) {
  return field << 3 | static_cast<uint8_t>(type);
}

// Walks over the fields of a message. The value of each must be taken or skipped. Bad framing throws InputError, and so
// does a field of the wrong wire type, since it means that this is some other message.
//
// Unlike protozero's reader, it inlines tags and sizes of one byte and keeps its state in registers.
class WireReader {
 public:
  explicit WireReader(std::string_view bytes) : at_(bytes.begin()), end_(bytes.end()) {}

  [[gnu::always_inline]] bool next() {
    if (at_ == end_) return false;
    tag_ = take_varint();
    // Protobuf reserves the numbers from 19,000 to 19,999.
    if (tag_ - 8 > UINT32_MAX - 8 || field() - 19'000 < 1000) refuse_malformed();
    return true;
  }
  uint32_t field() const { return tag_ >> 3; }
  const char* position() const { return at_; }

  [[gnu::always_inline]] void skip() {
    switch (type()) {
      case Type::varint:
        return void(take_varint());
      case Type::fixed64:
        return void(take(8));
      case Type::length_delimited:
        return void(take(take_varint()));
      case Type::fixed32:
        return void(take(4));
      default:
        refuse_malformed();
    }
  }

  // In place of `next` and `bytes`, if the next field is this one and is short.
  [[gnu::always_inline]] bool take_short(uint8_t field, std::string_view& bytes) {
    if (end_ - at_ < 2 || static_cast<uint8_t>(at_[0]) != tag_of(field)) return false;
    const ptrdiff_t size = static_cast<uint8_t>(at_[1]);
    if (size >= 0x80 || size > end_ - at_ - 2) return false;
    bytes = {at_ + 2, static_cast<size_t>(size)};
    at_ = bytes.end();
    return true;
  }

  [[gnu::always_inline]] std::string_view bytes() { return take(as(Type::length_delimited).take_varint()); }
  [[gnu::always_inline]] uint64_t varint() { return as(Type::varint).take_varint(); }
  [[gnu::always_inline]] uint64_t fixed64() { return load<uint64_t>(as(Type::fixed64).take(8).begin()); }

 private:
  using Type = protozero::pbf_wire_type;

  Type type() const { return static_cast<Type>(tag_ & 7); }

  [[gnu::always_inline]] WireReader& as(Type wanted) {
    if (type() != wanted) refuse_type(tag_);
    return *this;
  }

  [[gnu::always_inline]] std::string_view take(uint64_t size) {
    if (size > static_cast<size_t>(end_ - at_)) refuse_cut_off();
    at_ += size;
    return {at_ - size, size};
  }

  [[gnu::always_inline]] uint64_t take_varint() {
    uint64_t value = static_cast<uint8_t>(take(1)[0]);
    if (value < 0x80) [[likely]] {
      return value;
    }
    value -= 0x80;
    for (int shift = 7; shift < 64; shift += 7) {
      const uint64_t byte = static_cast<uint8_t>(take(1)[0]);
      value |= (byte & 0x7F) << shift;
      if (byte < 0x80) return value;
    }
    refuse_malformed();
  }

  [[noreturn, gnu::noinline, gnu::cold]] static void refuse_cut_off() {
    throw InputError{"the protobuf is cut off, or a field in it is longer than its message"};
  }
  [[noreturn, gnu::noinline, gnu::cold]] static void refuse_malformed() {
    throw InputError{"the protobuf is malformed: a tag or a number in it is not valid"};
  }
  [[noreturn, gnu::noinline, gnu::cold]] static void refuse_type(uint64_t tag) {
    if (const uint64_t type = tag & 7; type > 2 && type != 5) refuse_malformed();
    throw InputError{
        concat("the protobuf is not a request with spans: a field ", tag >> 3, " has the wrong wire type")};
  }

  const char* at_;
  const char* end_;
  uint64_t tag_ = 0;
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
