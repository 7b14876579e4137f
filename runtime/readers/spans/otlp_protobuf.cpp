// OTLP in protobuf. Values become the text that OTLP's JSON has for them, so that both forms of a request give the same
// fields. The whole request is validated, also the attributes that no rule reads.
#include <bit>
#include <cmath>
#include <deque>

#include "runtime/input/interrupt.h"
#include "runtime/readers/spans/builder.h"
#include "runtime/readers/spans/otlp_attribute.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

using otlp::kSpanIdBytes;
using otlp::kTraceIdBytes;
using otlp::WireReader;

Scalar scalar_of_string(std::string_view bytes) {
  return Scalar::of(bytes, is_utf8(bytes) ? Scalar::Type::String : Scalar::Type::NotUtf8);
}

class ProtobufParser final : public SpanBuilder, public RequestDecoder {
 public:
  using SpanBuilder::SpanBuilder;

  void decode(std::string_view request) override {
    forget_recent_traces();
    last_trace_ = nullptr;
    otlp::for_each(request, otlp::kResourceSpans, [this](std::string_view bytes) { read_resource_spans(bytes); });
  }

  // A file is requests end to end, which is one long request. Only one of its fields is in memory at a time.
  bool read() {
    Window window(in_.text, in_.options.window_bytes);
    bool damaged = false;
    for (uint64_t offset = 0;;) {
      stop_if_interrupted();
      const size_t size = fetch_field(window, offset);
      if (size == 0) return spans_ > 0 || damaged;
      try {
        decode({window.at(offset), size});
      } catch (InputError& error) {
        spoil_recent_traces();
        append(error.cause, " (in the ", counted(size, "byte"), " from byte ", offset, ')');
        in_.sink.bad_record(error);
        damaged = true;
      }
      offset += size;
    }
  }

 private:
  // How a value is reached from its attribute.
  enum class Reach : uint8_t { Direct, ThroughMaps, ThroughArray };

  uint64_t line() const override { return 0; }

  // The size of the field at `offset`, which is then in the window, or 0 at the end.
  size_t fetch_field(Window& window, uint64_t offset) const {
    const auto at_hand = [&] { return static_cast<size_t>(window.end() - window.at(offset)); };
    const auto fetch = [&](size_t size) {
      while (at_hand() < size) {
        if (!window.extend(offset)) fail_stream(concat("the protobuf is cut off in the field at byte ", offset));
      }
    };
    if (at_hand() == 0 && !window.extend(offset)) return 0;
    size_t used = 0;
    const auto varint = [&] {
      uint64_t value = 0;
      for (int shift = 0; shift < 64; shift += 7) {
        fetch(++used);
        const auto byte = static_cast<uint8_t>(window.at(offset)[used - 1]);
        value |= uint64_t{byte & 0x7FU} << shift;
        if (byte < 0x80) break;
      }
      return value;
    };
    const auto type = static_cast<protozero::pbf_wire_type>(varint() & 7);
    if (type != protozero::pbf_wire_type::length_delimited) {
      fail_stream(concat("the protobuf has no request at byte ", offset));
    }
    const uint64_t size = varint();
    if (size > in_.options.limits.value_bytes) fail_stream(in_.options.limits.too_long("the message of one resource"));
    fetch(used + size);
    return used + size;
  }

  void read_resource_spans(std::string_view bytes) {
    Resource& resource = store_.make_resource();
    start_owner();
    begin_resource();
    otlp::for_each(bytes, otlp::kResource, [this](std::string_view message) {
      otlp::for_each(message, otlp::kResourceAttributes, [this](std::string_view attribute) {
        read_attribute(Owner::Resource, attribute);
        const auto [key, value] = otlp::split_attribute(attribute);
        if (key == "service.name") set_service(scalar_of(value));
      });
    });
    end_resource(resource);
    otlp::for_each(bytes, otlp::kScopeSpans, [&](std::string_view message) { read_scope_spans(message, resource); });
  }

  void read_scope_spans(std::string_view bytes, const Resource& resource) {
    Resource& scope = store_.make_resource();
    scope.outer = &resource;
    for (WireReader reader(bytes); reader.next();) {
      if (reader.field() == otlp::kSpans) {
        read_span(reader.bytes(), scope);
      } else if (reader.field() == otlp::kScope) {
        read_scope(reader.bytes(), scope);
      } else {
        reader.skip();
      }
    }
  }

  void read_scope(std::string_view bytes, Resource& scope) {
    start_owner();
    begin_resource();
    for (WireReader reader(bytes); reader.next();) {
      if (reader.field() == otlp::kScopeName) {
        offer(Owner::Resource, kScopeNameKey, scalar_of_string(reader.bytes()));
      } else if (reader.field() == otlp::kScopeVersion) {
        offer(Owner::Resource, kScopeVersionKey, scalar_of_string(reader.bytes()));
      } else if (reader.field() == otlp::kScopeAttributes) {
        read_attribute(Owner::Resource, reader.bytes());
      } else {
        reader.skip();
      }
    }
    end_resource(scope);
  }

  void read_span(std::string_view bytes, const Resource& scope) {
    start_owner();
    begin_span(0);
    span_.resource = &scope;
    for (WireReader reader(bytes); reader.next();) {
      read_span_field(reader);
      for (std::string_view attribute; reader.take_short(otlp::kAttributes, attribute);)
        read_attribute(Owner::Span, attribute);
    }
    end_span();
  }

  [[gnu::always_inline]] void read_span_field(WireReader& reader) {
    switch (reader.field()) {
      case otlp::kAttributes:
        return read_attribute(Owner::Span, reader.bytes());
      case otlp::kTraceId:
        return read_trace_id(reader.bytes());
      case otlp::kSpanId:
        span_.id = span_id_of(reader.bytes());
        return;
      case otlp::kParentId:
        span_.parent = span_id_of(reader.bytes());
        return;
      case otlp::kName:
        return set_name(Owner::Span, scalar_of_string(reader.bytes()));
      case otlp::kKind: {
        const uint64_t kind = reader.varint();
        span_.kind =
            kind <= static_cast<uint64_t>(SpanKind::Consumer) ? static_cast<SpanKind>(kind) : SpanKind::Unspecified;
        return;
      }
      case otlp::kStart:
        span_.start = time_of(reader.fixed64());
        return;
      case otlp::kEnd:
        span_.end = time_of(reader.fixed64());
        return;
      case otlp::kEvents:
        return read_event(reader.bytes());
      case otlp::kLinks:
        return read_link(reader.bytes());
      case otlp::kStatus:
        return read_status(reader.bytes());
      case otlp::kDroppedAttributes:
        return reader.varint() != 0 ? note_dropped(Dropped::Attributes) : void();
      case otlp::kDroppedEvents:
        return reader.varint() != 0 ? note_dropped(Dropped::Events) : void();
      case otlp::kDroppedLinks:
        return reader.varint() != 0 ? note_dropped(Dropped::Links) : void();
      default:
        return reader.skip();
    }
  }

  void read_trace_id(std::string_view id) {
    if (id.size() != kTraceIdBytes) return set_trace(Scalar::of(bytes_to_hex(checked_id(id, kTraceIdBytes))));
    if (last_trace_ == nullptr || std::memcmp(id.data(), last_trace_id_, kTraceIdBytes) != 0) {
      char hex[2 * kTraceIdBytes];
      for (size_t at = 0; at < kTraceIdBytes; ++at) {
        hex[2 * at] = "0123456789abcdef"[id[at] >> 4 & 15];
        hex[2 * at + 1] = "0123456789abcdef"[id[at] & 15];
      }
      set_trace(Scalar::of({hex, sizeof hex}));
      last_trace_ = trace_;
      id.copy(last_trace_id_, kTraceIdBytes);
    }
    trace_ = last_trace_;
  }

  static std::string_view checked_id(std::string_view id, size_t most) {
    if (id.size() > most) throw InputError{concat("an id has ", id.size(), " bytes; expected ", most)};
    return id;
  }

  static SpanId span_id_of(std::string_view bytes) {
    if (bytes.size() == kSpanIdBytes) return {__builtin_bswap64(load<uint64_t>(bytes.begin())), 2 * kSpanIdBytes};
    uint64_t value = 0;
    for (const uint8_t byte : checked_id(bytes, kSpanIdBytes)) value = value << 8 | byte;
    return {value, static_cast<uint8_t>(2 * bytes.size())};
  }

  int64_t time_of(uint64_t nanoseconds) {
    if (nanoseconds > INT64_MAX) complain(concat("the time ", nanoseconds, " does not fit 64 bits with a sign"));
    return nanoseconds != 0 && nanoseconds <= INT64_MAX ? static_cast<int64_t>(nanoseconds) : kNoTime;
  }

  void read_status(std::string_view bytes) {
    for (WireReader reader(bytes); reader.next();) {
      if (reader.field() == otlp::kStatusMessage) {
        set_status_message(scalar_of_string(reader.bytes()));
      } else if (reader.field() == otlp::kStatusCode) {
        const auto code = static_cast<int64_t>(reader.varint());
        if (code < 0 || code > 2) complain(concat("the status code is ", code, "; expected 0, 1 or 2"));
        span_.error = code == 2;
      } else {
        reader.skip();
      }
    }
  }

  void read_event(std::string_view bytes) {
    if (!begin_log()) return otlp::validate_attributes(bytes, otlp::kEventAttributes, 0);
    int64_t time = kNoTime;
    for (WireReader reader(bytes); reader.next();) {
      if (reader.field() == otlp::kEventTime) {
        time = time_of(reader.fixed64());
      } else if (reader.field() == otlp::kEventName) {
        set_name(Owner::Event, scalar_of_string(reader.bytes()));
      } else if (reader.field() == otlp::kEventAttributes) {
        read_attribute(Owner::Event, reader.bytes());
      } else {
        reader.skip();
      }
    }
    end_log(time);
  }

  void read_link(std::string_view bytes) {
    if (!begin_link()) return otlp::validate_attributes(bytes, otlp::kLinkAttributes, 0);
    std::string trace;
    SpanId span;
    for (WireReader reader(bytes); reader.next();) {
      if (reader.field() == otlp::kLinkTraceId) {
        trace = bytes_to_hex(reader.bytes());
      } else if (reader.field() == otlp::kLinkSpanId) {
        span = span_id_of(reader.bytes());
      } else if (reader.field() == otlp::kLinkAttributes) {
        read_attribute(Owner::Event, reader.bytes());
      } else {
        reader.skip();
      }
    }
    end_link(Scalar::of(trace), span);
  }

  [[gnu::always_inline]] void read_attribute(Owner owner, std::string_view bytes) {
    const auto [key, value] = otlp::split_attribute(bytes);
    const uint32_t target = target_number(key);
    if (otlp::is_short_string(value)) {
      if (is_wanted(target)) take_attribute(owner, key, target, scalar_of_string(value.substr(2)), false);
    } else if (is_wanted(target) || !otlp::is_short_number(value)) {
      read_value(owner, key, value, Reach::Direct, 0);
    }
  }

  void read_value(Owner owner, std::string_view key, std::string_view value, Reach reach, int level) {
    const otlp::Variant variant = otlp::variant_of(value);
    const bool is_container = variant.type == otlp::kMap || variant.type == otlp::kArray;
    if (reach == Reach::ThroughArray) {
      if (!is_container) add_element(key, scalar_of(variant));
    } else if (is_wanted(target_number(key))) {
      set_attribute(owner, key, scalar_of(variant), reach == Reach::ThroughMaps);
    }
    if (!is_container) return;
    const bool is_read = variant.type == otlp::kMap || lists_attributes(owner);
    if (!is_read || level >= kMostAttributeLevels || (level == 0 && key.size() > kLongestNestedKey)) {
      return otlp::validate_value(value, level);
    }
    otlp::for_each(variant.bytes, otlp::kValues, [&](std::string_view inner) {
      if (variant.type == otlp::kArray) return read_value(owner, key, inner, Reach::ThroughArray, level + 1);
      const auto [member, member_value] = otlp::split_attribute(inner);
      if (member.size() > kLongestNestedKey) return otlp::validate_value(member_value, level + 1);
      read_value(owner, concat(key, '.', member), member_value, std::max(reach, Reach::ThroughMaps), level + 1);
    });
  }

  Scalar scalar_of(std::string_view value) { return scalar_of(otlp::variant_of(value)); }

  Scalar scalar_of(const otlp::Variant& variant) {
    switch (variant.type) {
      case otlp::kString:
        return scalar_of_string(variant.bytes);
      case otlp::kBool:
        return Scalar::of_bool(variant.number != 0);
      case otlp::kInt:
        return kept(static_cast<int64_t>(variant.number), Scalar::Type::Integer);
      case otlp::kDouble: {
        const auto real = std::bit_cast<double>(variant.number);
        if (std::isfinite(real)) return kept(shortest_decimal(real), Scalar::Type::Number);
        return Scalar::of(std::isnan(real) ? "NaN" : real > 0 ? "Infinity" : "-Infinity");
      }
      case otlp::kArray:
        return {.type = Scalar::Type::Array};
      case otlp::kMap:
        return {.type = Scalar::Type::Object};
      case otlp::kBytes:
        return kept(to_base64(variant.bytes), Scalar::Type::String);
      default:
        return {};
    }
  }

  // The texts that were made for the previous span, resource or scope are no longer needed.
  void start_owner() { texts_used_ = 0; }

  template <class Piece>
  Scalar kept(const Piece& piece, Scalar::Type type) {
    // The room after a number stands in for a window's padding.
    constexpr size_t kRoom = 64;
    if (texts_used_ == texts_.size()) texts_.emplace_back(kRoom, '\0');
    std::string& text = texts_[texts_used_++];
    text.clear();
    append(text, piece);
    return Scalar::of(text, type);
  }

  std::deque<std::string> texts_;
  size_t texts_used_ = 0;
  SpanStore::Trace* last_trace_ = nullptr;
  char last_trace_id_[kTraceIdBytes] = {};
};

}  // namespace

bool read_otlp_protobuf(const Reading& reading, SpanStore& store) {
  return ProtobufParser(reading, store, SpanBuilder::Origin::File).read();
}

std::unique_ptr<RequestDecoder> make_protobuf_decoder(const Reading& reading, SpanStore& store) {
  return std::make_unique<ProtobufParser>(reading, store, SpanBuilder::Origin::Request);
}

}  // namespace nwp::runtime
