// Writers put a span's fields in the order of their numbers, or, as the Collector does, in the reverse. So each usual
// field is tried in turn, in its shortest form, by comparing a few bytes at once:
//
//   0A 10 trace-id   12 08 id   2A size name   30 kind   39 start   41 end   4A size 0A size key 12 size 0A size text
//
// Whatever none of these steps takes goes to a WireReader, and then they are tried again. Any order thus works. A step
// may pass the end of the span, which is then declined.
#include "runtime/live/plain_span.h"

#include <bit>
#include <cmath>

#include "runtime/live/row_writer.h"
#include "runtime/readers/spans/otlp_attribute.h"

namespace nwp::runtime {
namespace {

using WireType = protozero::pbf_wire_type;
using otlp::tag_of;

uint64_t big_endian_at(const char* bytes) { return __builtin_bswap64(load<uint64_t>(bytes)); }
size_t byte_at(const char* at) { return static_cast<uint8_t>(*at); }

// Two bytes as they are loaded.
constexpr uint32_t pair_of(uint32_t first, uint32_t second) { return first | second << 8; }

// Whether an AnyValue is a bool or an int of up to eight bytes. It reads nine, even of a shorter value.
[[gnu::always_inline]] inline bool is_padded_number(std::string_view value) {
  static_assert((tag_of(otlp::kBool, WireType::varint) | 8) == tag_of(otlp::kInt, WireType::varint));
  const uint64_t last_bits = ~load<uint64_t>(value.begin() + 1) & 0x8080808080808080;
  return (byte_at(value.begin()) | 8) == tag_of(otlp::kInt, WireType::varint) && last_bits != 0 &&
         static_cast<size_t>(__builtin_ctzll(last_bits)) / 8 + 2 == value.size();
}

// The value of an attribute that is no string, as a field of this type holds it.
std::optional<uint64_t> bits_of(const otlp::Variant& number, FieldType type) {
  constexpr int64_t kMostExact = int64_t{1} << 53;
  const auto integer = static_cast<int64_t>(number.number);
  const auto is = [&](uint32_t from, FieldType to) { return number.type == from && type == to; };
  if (is(otlp::kInt, FieldType::Int) || (is(otlp::kInt, FieldType::Bits) && integer >= 0)) return integer;
  if (is(otlp::kBool, FieldType::Bool)) return integer != 0 ? 1 : 0;
  if (is(otlp::kDouble, FieldType::Float) && (integer == 0 || std::isnormal(std::bit_cast<double>(integer))))
    return integer;
  if (is(otlp::kInt, FieldType::Float) && integer >= -kMostExact && integer <= kMostExact)
    return std::bit_cast<uint64_t>(static_cast<double>(integer));
  return std::nullopt;
}

}  // namespace

// The reading of one span. A function that returns false declines it.
class PlainSpanReader::Pass {
 public:
  Pass(const PlainSpanReader& reader, PackedSpan& head)
      : reader_(reader), head_(head), row_(reinterpret_cast<char*>(&head + 1), kRowRoom) {}

  template <bool kReversed>
  [[gnu::always_inline]] bool read(const char* at, const char* const end) {
    while (at < end) {
      const char* const start = at;
      if (kReversed) {
        at = step_status(at, end);
        if (!step_attributes<true>(at, end)) return false;
        at = step_time(at, end, otlp::kEnd, head_.end);
        at = step_time(at, end, otlp::kStart, head_.start);
        at = step_kind(at, end);
        if (!step_name(at, end)) return false;
        at = step_id(at, end, otlp::kParentId, head_.parent, head_.parent_digits);
        at = step_id(at, end, otlp::kSpanId, head_.id, head_.id_digits);
        at = step_trace_id(at, end);
      } else {
        at = step_trace_id(at, end);
        at = step_id(at, end, otlp::kSpanId, head_.id, head_.id_digits);
        at = step_id(at, end, otlp::kParentId, head_.parent, head_.parent_digits);
        if (!step_name(at, end)) return false;
        at = step_kind(at, end);
        at = step_time(at, end, otlp::kStart, head_.start);
        at = step_time(at, end, otlp::kEnd, head_.end);
        if (!step_attributes<false>(at, end)) return false;
        at = step_status(at, end);
      }
      if (at != start) continue;
      at = read_other_field({at, end});
      if (at == nullptr) return false;
    }
    return at == end && trace_id_ != nullptr && head_.id_digits != 0;
  }

  // Returns the end of the item.
  char* finish(TraceKey& trace) {
    reader_.sink_.note(Note::SpanEvent, events_);
    reader_.sink_.note(Note::SpanLink, links_);
    trace = {big_endian_at(trace_id_), big_endian_at(trace_id_ + 8)};
    return row_.finish();
  }

 private:
  using Route = AttributeRoutes::Route;

  static constexpr size_t kRowRoom = Packer::kSpanRoom - sizeof(PackedSpan) - RowWriter::kSlack;

  [[gnu::always_inline]] const char* step_trace_id(const char* at, const char* end) {
    if (at >= end || load<uint16_t>(at) != pair_of(tag_of(otlp::kTraceId), otlp::kTraceIdBytes)) return at;
    trace_id_ = at + 2;
    return at + 2 + otlp::kTraceIdBytes;
  }

  [[gnu::always_inline]] static const char* step_id(const char* at, const char* end, uint8_t field, uint64_t& id,
                                                    uint8_t& digits) {
    if (at >= end || load<uint16_t>(at) != pair_of(tag_of(field), otlp::kSpanIdBytes)) return at;
    id = big_endian_at(at + 2);
    digits = 2 * otlp::kSpanIdBytes;
    return at + 2 + otlp::kSpanIdBytes;
  }

  [[gnu::always_inline]] bool step_name(const char*& at, const char* end) {
    if (at >= end || (load<uint16_t>(at) & 0x80FF) != tag_of(otlp::kName)) return true;
    const std::string_view name(at + 2, byte_at(at + 1));
    at = name.end();
    return at <= end && set_text(reader_.routes_.of_name(), name);
  }

  [[gnu::always_inline]] const char* step_kind(const char* at, const char* end) {
    if (at >= end || byte_at(at) != tag_of(otlp::kKind, WireType::varint) ||
        byte_at(at + 1) > static_cast<size_t>(SpanKind::Consumer))
      return at;
    head_.kind = static_cast<SpanKind>(at[1]);
    return at + 2;
  }

  [[gnu::always_inline]] static const char* step_time(const char* at, const char* end, uint8_t field, int64_t& time) {
    if (at >= end || byte_at(at) != tag_of(field, WireType::fixed64) || load<int64_t>(at + 1) <= 0) return at;
    time = load<int64_t>(at + 1);
    return at + 9;
  }

  // An empty status, and the flags on either side of it.
  [[gnu::always_inline]] static const char* step_status(const char* at, const char* end) {
    constexpr uint32_t kFlagsTag = pair_of(0x80 | static_cast<uint32_t>(WireType::fixed32), otlp::kFlags >> 4);
    if (at < end && load<uint16_t>(at) == kFlagsTag) at += 6;
    if (at < end && load<uint16_t>(at) == pair_of(tag_of(otlp::kStatus), 0)) at += 2;
    if (at < end && load<uint16_t>(at) == kFlagsTag) at += 6;
    return at;
  }

  // Those of less than 128 bytes.
  template <bool kReversed>
  [[gnu::always_inline]] bool step_attributes(const char*& at, const char* end) {
    constexpr uint32_t kFirstTag = tag_of(kReversed ? otlp::kValue : otlp::kKey);
    constexpr uint32_t kSecondTag = tag_of(kReversed ? otlp::kKey : otlp::kValue);
    const AttributeRoutes& routes = reader_.routes_;
    while (at < end && (load<uint32_t>(at) & 0x80FF80FF) == (tag_of(otlp::kAttributes) | kFirstTag << 16)) {
      const std::string_view first(at + 4, byte_at(at + 3));
      const char* const next = at + 2 + byte_at(at + 1);
      // If this is below zero, no two bytes match it.
      const size_t second_size = next - first.end() - 2;
      if (load<uint16_t>(first.end()) != (kSecondTag | second_size << 8)) break;
      const std::string_view second(first.end() + 2, second_size);
      const std::string_view key = kReversed ? second : first;
      const std::string_view value = kReversed ? first : second;
      const bool is_string = load<uint16_t>(value.begin()) == (tag_of(otlp::kString) | (value.size() - 2) << 8);
      at = next;
      if (const Route* route = routes.may_have(key) ? routes.find(key) : nullptr) {
        if (route->is_unusual || at > end) return false;
        if (!(is_string ? set_text(*route, {value.begin() + 2, value.end()}) : set_value(*route, value))) return false;
      } else if (!is_string && !is_padded_number(value)) [[unlikely]] {
        if (at > end || !skip_value(value)) return false;
      }
    }
    return true;
  }

  // Returns its end, or null to decline.
  [[gnu::noinline]] const char* read_other_field(std::string_view rest) {
    otlp::WireReader reader(rest);
    reader.next();
    return read_field(reader) ? reader.position() : nullptr;
  }

  bool read_field(otlp::WireReader& reader) {
    switch (reader.field()) {
      case otlp::kAttributes: {
        const auto [key, value] = otlp::split_attribute(reader.bytes());
        const Route* route = reader_.routes_.find(key);
        return route != nullptr ? !route->is_unusual && set_value(*route, value) : skip_value(value);
      }
      case otlp::kParentId:
        return reader.bytes().empty() && head_.parent_digits == 0;
      case otlp::kName:
        return set_text(reader_.routes_.of_name(), reader.bytes());
      case otlp::kStatus:
        return read_status(reader.bytes());
      case otlp::kEvents:
        if (reader_.options_.with_events) return false;
        otlp::validate_attributes(reader.bytes(), otlp::kEventAttributes, 0);
        ++events_;
        return true;
      case otlp::kLinks:
        if (reader_.options_.with_links) return false;
        otlp::validate_attributes(reader.bytes(), otlp::kLinkAttributes, 0);
        ++links_;
        return true;
      case otlp::kDroppedAttributes:
      case otlp::kDroppedEvents:
      case otlp::kDroppedLinks:
        return reader.varint() == 0;
      case otlp::kTraceId:
      case otlp::kSpanId:
      case otlp::kKind:
      case otlp::kStart:
      case otlp::kEnd:
        return false;
      default:
        reader.skip();
        return true;
    }
  }

  bool read_status(std::string_view bytes) {
    for (otlp::WireReader reader(bytes); reader.next();) {
      if (reader.field() == otlp::kStatusCode) {
        const uint64_t code = reader.varint();
        if (code > 2) return false;
        head_.error = code == 2;
      } else if (reader.field() != otlp::kStatusMessage ||
                 (!reader.bytes().empty() && reader_.routes_.has(kStatusMessageKey))) {
        return false;
      }
    }
    return true;
  }

  // The members of a map have keys of their own, which may be wanted.
  [[gnu::noinline]] static bool skip_value(std::string_view value) {
    const otlp::Variant variant = otlp::variant_of(value);
    if (variant.type == otlp::kArray) otlp::validate_value(value, 0);
    return variant.type != otlp::kMap;
  }

  [[gnu::always_inline]] bool is_open(const AttributeRoutes::Destination& destination) {
    return (std::exchange(filled_, filled_ | destination.bit) & destination.blocked_by) == 0;
  }

  [[gnu::always_inline]] bool set_text(const Route& route, std::string_view text) {
    for (const AttributeRoutes::Destination& to : route.destinations) {
      if (is_open(to) && !(to.type == FieldType::String ? row_.put_text(to.field, text) : put_converted(to, text)))
        return false;
    }
    return true;
  }

  [[gnu::noinline]] bool put_converted(const AttributeRoutes::Destination& to, std::string_view text) {
    Value value = {};
    return is_utf8(text) && convert_text(to.type, Scalar::of(text), value) && row_.put_bits(to.field, value.bits);
  }

  [[gnu::noinline, gnu::flatten]] bool set_value(const Route& route, std::string_view value) {
    const otlp::Variant variant = otlp::variant_of(value);
    if (variant.type == otlp::kString) return set_text(route, variant.bytes);
    for (const AttributeRoutes::Destination& to : route.destinations) {
      const std::optional<uint64_t> bits = bits_of(variant, to.type);
      if (!bits || (is_open(to) && !row_.put_bits(to.field, *bits))) return false;
    }
    return true;
  }

  const PlainSpanReader& reader_;
  PackedSpan& head_;
  RowWriter row_;
  const char* trace_id_ = nullptr;
  uint64_t filled_ = 0;  // the Destination::bit of each field that has a value
  uint64_t events_ = 0;
  uint64_t links_ = 0;
};

std::string_view PlainSpanReader::pack(std::string_view span, Packer& packer, TraceKey& trace) const {
  Pass pass(*this, packer.begin_span());
  const bool is_plain = byte_at(span.begin()) == tag_of(otlp::kTraceId) ? pass.read<false>(span.begin(), span.end())
                                                                        : pass.read<true>(span.begin(), span.end());
  return is_plain ? packer.end_span(pass.finish(trace)) : std::string_view();
}

}  // namespace nwp::runtime
