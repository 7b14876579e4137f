#include "runtime/live/transcoder.h"

#include <bit>
#include <cmath>
#include <span>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/number.h"
#include "runtime/readers/spans/ids.h"
#include "runtime/readers/spans/otlp_wire.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

using protozero::pbf_wire_type;

enum class WireForm : uint8_t {
  // Messages, in the order of kSchema.
  Request,
  ResourceSpans,
  Resource,
  ScopeSpans,
  Scope,
  Span,
  Event,
  Link,
  Status,
  KeyValue,
  AnyValue,
  Array,
  Map,
  // Scalars.
  Text,
  TraceId,
  SpanId,
  Bytes,
  Bool,
  Count,
  Kind,
  Code,
  Int,
  Time,
  Flags,
  Double,
};

struct SchemaField {
  uint32_t number;
  std::string_view key;
  WireForm form;
  bool repeated = false;
};

// The fields of a message end at one with the number 0.
constexpr SchemaField kSchema[][17] = {
    {{otlp::kResourceSpans, "resourceSpans", WireForm::ResourceSpans, true}},
    {{otlp::kResource, "resource", WireForm::Resource},
     {otlp::kScopeSpans, "scopeSpans", WireForm::ScopeSpans, true},
     {otlp::kResourceSchema, "schemaUrl", WireForm::Text}},
    {{otlp::kResourceAttributes, "attributes", WireForm::KeyValue, true},
     {otlp::kResourceDropped, "droppedAttributesCount", WireForm::Count}},
    {{otlp::kScope, "scope", WireForm::Scope},
     {otlp::kSpans, "spans", WireForm::Span, true},
     {otlp::kScopeSchema, "schemaUrl", WireForm::Text}},
    {{otlp::kScopeName, "name", WireForm::Text},
     {otlp::kScopeVersion, "version", WireForm::Text},
     {otlp::kScopeAttributes, "attributes", WireForm::KeyValue, true},
     {otlp::kScopeDropped, "droppedAttributesCount", WireForm::Count}},
    {{otlp::kTraceId, "traceId", WireForm::TraceId},
     {otlp::kSpanId, "spanId", WireForm::SpanId},
     {otlp::kTraceState, "traceState", WireForm::Text},
     {otlp::kParentId, "parentSpanId", WireForm::SpanId},
     {otlp::kName, "name", WireForm::Text},
     {otlp::kKind, "kind", WireForm::Kind},
     {otlp::kStart, "startTimeUnixNano", WireForm::Time},
     {otlp::kEnd, "endTimeUnixNano", WireForm::Time},
     {otlp::kAttributes, "attributes", WireForm::KeyValue, true},
     {otlp::kDroppedAttributes, "droppedAttributesCount", WireForm::Count},
     {otlp::kEvents, "events", WireForm::Event, true},
     {otlp::kDroppedEvents, "droppedEventsCount", WireForm::Count},
     {otlp::kLinks, "links", WireForm::Link, true},
     {otlp::kDroppedLinks, "droppedLinksCount", WireForm::Count},
     {otlp::kStatus, "status", WireForm::Status},
     {otlp::kFlags, "flags", WireForm::Flags}},
    {{otlp::kEventTime, "timeUnixNano", WireForm::Time},
     {otlp::kEventName, "name", WireForm::Text},
     {otlp::kEventAttributes, "attributes", WireForm::KeyValue, true},
     {otlp::kEventDropped, "droppedAttributesCount", WireForm::Count}},
    {{otlp::kLinkTraceId, "traceId", WireForm::TraceId},
     {otlp::kLinkSpanId, "spanId", WireForm::SpanId},
     {otlp::kLinkState, "traceState", WireForm::Text},
     {otlp::kLinkAttributes, "attributes", WireForm::KeyValue, true},
     {otlp::kLinkDropped, "droppedAttributesCount", WireForm::Count},
     {otlp::kLinkFlags, "flags", WireForm::Flags}},
    {{otlp::kStatusMessage, "message", WireForm::Text}, {otlp::kStatusCode, "code", WireForm::Code}},
    {{otlp::kKey, "key", WireForm::Text}, {otlp::kValue, "value", WireForm::AnyValue}},
    {{otlp::kString, "stringValue", WireForm::Text},
     {otlp::kBool, "boolValue", WireForm::Bool},
     {otlp::kInt, "intValue", WireForm::Int},
     {otlp::kDouble, "doubleValue", WireForm::Double},
     {otlp::kArray, "arrayValue", WireForm::Array},
     {otlp::kMap, "kvlistValue", WireForm::Map},
     {otlp::kBytes, "bytesValue", WireForm::Bytes}},
    {{otlp::kValues, "values", WireForm::AnyValue, true}},
    {{otlp::kValues, "values", WireForm::KeyValue, true}},
};
static_assert(std::size(kSchema) == static_cast<size_t>(WireForm::Text));

// Of messages within messages. The decoders look less deep than this.
constexpr int kMostMessageLevels = 64;

std::span<const SchemaField> fields_of(WireForm message) {
  const SchemaField* first = kSchema[static_cast<size_t>(message)];
  return {first, std::ranges::find(kSchema[static_cast<size_t>(message)], 0U, &SchemaField::number)};
}

pbf_wire_type wire_type_of(WireForm form) {
  if (form <= WireForm::Bytes) return pbf_wire_type::length_delimited;
  if (form <= WireForm::Int) return pbf_wire_type::varint;
  return form == WireForm::Flags ? pbf_wire_type::fixed32 : pbf_wire_type::fixed64;
}

// Keys may also be written as the .proto files have them, and some have older names.
std::string usual_key(std::string_view written) {
  std::string key;
  for (size_t at = 0; at < written.size(); ++at) {
    key += written[at] == '_' && at + 1 < written.size() ? static_cast<char>(written[++at] & ~0x20) : written[at];
  }
  if (key.starts_with("instrumentationLibrary")) key.replace(0, 22, "scope");
  return key == "batches" ? "resourceSpans" : key;
}

class JsonToProtobuf {
 public:
  JsonToProtobuf(ByteSource& text, const Limits& limits) : cursor_(text, limits, 32 << 10) {}

  std::string convert() {
    std::string request;
    while (cursor_.next_document()) request += message(WireForm::Request, 0);
    return request;
  }

 private:
  std::string message(WireForm form, int level) {
    std::string out;
    if (cursor_.peek() != '{' || level > kMostMessageLevels) {
      const Scalar bare = cursor_.value();
      if (form == WireForm::AnyValue && bare.has_text()) otlp::append_field(out, otlp::kString, bare.text());
      return out;
    }
    const std::span<const SchemaField> fields = fields_of(form);
    cursor_.members([&](std::string_view key) {
      const auto field = std::ranges::find(fields, usual_key(key), &SchemaField::key);
      cursor_.release();
      if (field == fields.end() || (field->repeated && cursor_.peek() != '[')) return cursor_.skip();
      const auto add = [&] { otlp::append_field(out, field->number, message(field->form, level + 1)); };
      if (field->repeated) return cursor_.elements(add);
      if (field->form < WireForm::Text) return cursor_.peek() == 'n' ? cursor_.skip() : add();
      const Scalar value = cursor_.value();
      // An attribute's value that does not fit its type stays what the rules saw, which is text.
      if (value.has_text() && !add_scalar(out, *field, value) && form == WireForm::AnyValue) {
        otlp::append_field(out, otlp::kString, value.text());
      }
    });
    return out;
  }

  static bool add_scalar(std::string& out, const SchemaField& field, const Scalar& value) {
    if (wire_type_of(field.form) == pbf_wire_type::length_delimited) {
      const std::optional<std::string> bytes = bytes_of(field.form, value.text());
      if (bytes) otlp::append_field(out, field.number, *bytes);
      return bytes.has_value();
    }
    const std::optional<uint64_t> number = number_of(field.form, value);
    if (!number) return false;
    protozero::pbf_writer writer(out);
    if (wire_type_of(field.form) == pbf_wire_type::varint) writer.add_uint64(field.number, *number);
    if (wire_type_of(field.form) == pbf_wire_type::fixed32) writer.add_fixed32(field.number, *number);
    if (wire_type_of(field.form) == pbf_wire_type::fixed64) writer.add_fixed64(field.number, *number);
    return true;
  }

  static std::optional<std::string> bytes_of(WireForm form, std::string_view text) {
    if (form == WireForm::Text) return std::string(text);
    if (form == WireForm::Bytes) return from_base64(text);
    const size_t digits = form == WireForm::TraceId ? 32 : 16;
    std::string hex = canonical_id(text);
    if (hex.empty() || hex.size() > digits) return std::nullopt;
    hex.insert(0, digits - hex.size(), '0');
    std::string bytes;
    for (size_t at = 0; at < digits; at += 2) {
      if (hex_value(hex[at]) < 0 || hex_value(hex[at + 1]) < 0) return std::nullopt;
      bytes += static_cast<char>(16 * hex_value(hex[at]) + hex_value(hex[at + 1]));
    }
    return bytes;
  }

  static std::optional<uint64_t> number_of(WireForm form, const Scalar& value) {
    if (form == WireForm::Bool)
      return value.is("true") || value.is("false") ? std::optional<uint64_t>(value.is("true")) : std::nullopt;
    if (form == WireForm::Double) {
      const std::optional<double> real = value.is("NaN")         ? NAN
                                         : value.is("Infinity")  ? HUGE_VAL
                                         : value.is("-Infinity") ? -HUGE_VAL
                                                                 : parse_double(value.text());
      return real ? std::optional(std::bit_cast<uint64_t>(*real)) : std::nullopt;
    }
    if (int64_t number = 0; to_integer(value, number)) return number;
    if (form != WireForm::Kind && form != WireForm::Code) return std::nullopt;
    constexpr std::pair<std::string_view, int> kNames[] = {
        {"internal", 1}, {"server", 2}, {"client", 3}, {"producer", 4}, {"consumer", 5}, {"ok", 1}, {"error", 2}};
    const std::string_view name = value.text().substr(value.text().rfind('_') + 1);
    for (const auto& [known, number] : kNames) {
      if (equals_ignoring_case(name, known)) return number;
    }
    return std::nullopt;
  }

  JsonCursor cursor_;
};

void append_json_double(std::string& out, double real) {
  if (std::isfinite(real)) return append(out, shortest_decimal(real));
  append(out, std::isnan(real) ? "\"NaN\"" : real > 0 ? "\"Infinity\"" : "\"-Infinity\"");
}

void append_json_message(std::string& out, WireForm form, std::string_view bytes, int level);

void append_json_value(std::string& out, WireForm form, protozero::pbf_reader reader, int level) {
  if (wire_type_of(form) == pbf_wire_type::length_delimited) {
    const protozero::data_view view = reader.get_view();
    const std::string_view bytes(view.data(), view.size());
    if (form < WireForm::Text) return append_json_message(out, form, bytes, level + 1);
    if (form == WireForm::Text) return append_json_string(out, bytes);
    return append(out, '"', form == WireForm::Bytes ? to_base64(bytes) : bytes_to_hex(bytes), '"');
  }
  if (form == WireForm::Bool) return append(out, reader.get_uint64() != 0 ? "true" : "false");
  if (form == WireForm::Int) return append(out, '"', reader.get_int64(), '"');
  if (form == WireForm::Time) return append(out, '"', reader.get_fixed64(), '"');
  if (form == WireForm::Flags) return append(out, reader.get_fixed32());
  if (form == WireForm::Double) return append_json_double(out, reader.get_double());
  append(out, reader.get_int64());
}

void append_json_message(std::string& out, WireForm form, std::string_view bytes, int level) {
  std::vector<protozero::pbf_reader> found;  // each stands before a value
  for (protozero::pbf_reader reader(bytes.begin(), bytes.size()); level <= kMostMessageLevels && reader.next();
       reader.skip()) {
    found.push_back(reader);
  }
  out += '{';
  for (const SchemaField& field : fields_of(form)) {
    const auto fits = [&](const protozero::pbf_reader& reader) {
      return reader.tag() == field.number && reader.wire_type() == wire_type_of(field.form);
    };
    const auto last = std::find_if(found.rbegin(), found.rend(), fits);
    if (last == found.rend()) continue;
    append(out, out.back() == '{' ? "\"" : ",\"", field.key, "\":");
    if (!field.repeated) {
      append_json_value(out, field.form, *last, level);
      continue;
    }
    char separator = '[';
    for (const protozero::pbf_reader& reader : found) {
      if (!fits(reader)) continue;
      out += std::exchange(separator, ',');
      append_json_value(out, field.form, reader, level);
    }
    out += ']';
  }
  out += '}';
}

}  // namespace

std::string otlp_json_to_protobuf(std::string_view json, const Limits& limits) {
  MemorySource text(json);
  return JsonToProtobuf(text, limits).convert();
}

std::string otlp_protobuf_to_json(std::string_view protobuf) {
  std::string json;
  try {
    append_json_message(json, WireForm::Request, protobuf, 0);
  } catch (const protozero::exception&) {
    throw InputError{"a part of the protobuf that no rule reads is malformed"};
  }
  return json;
}

}  // namespace nwp::runtime
