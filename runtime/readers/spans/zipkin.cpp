#include "runtime/readers/spans/parser.h"

namespace nwp::runtime {
namespace {

class ZipkinParser final : public SpanParser {
 public:
  using SpanParser::SpanParser;

 private:
  enum Key : uint8_t { kKind = kFirstOwnKey, kStartTime, kDuration, kShared, kEndpoint, kTags, kAnnotations, kOldTags };

  // A span, a list of spans, or the list of such lists that a query gives.
  void read_document() override { read_spans(2); }

  void read_spans(int lists) {
    if (lists == 0 || cursor_.peek() != '[') return read_span();
    cursor_.elements([&] { read_spans(lists - 1); });
  }

  void read_span() {
    begin_span();
    span_.from_zipkin = true;
    span_.end_is_duration = true;
    cursor_.members(span_keys_, [this](uint8_t key) {
      switch (key) {
        case kKind:
          span_.kind = kind_named(cursor_.value().text());
          return;
        case kStartTime:
          span_.start = microseconds(cursor_.value(), "timestamp");
          return;
        case kDuration:
          span_.end = microseconds(cursor_.value(), "duration");
          return;
        case kShared:
          span_.shared = cursor_.value().is("true");
          return;
        case kEndpoint:
          return read_endpoint();
        case kTags:
          return cursor_.members([this](std::string_view tag) { read_tag(tag); });
        case kAnnotations:
          return read_events([this] { return read_annotation(); });
        case kOldTags:
          return cursor_.elements([this] { cursor_.fail("this is Zipkin's v1 format; only v2 is read"); });
        default:
          return read_common_member(key);
      }
    });
    end_span();
  }

  void read_endpoint() {
    if (cursor_.peek() != '{') return cursor_.members([](std::string_view) {});
    Endpoint endpoint;
    Scalar service;
    cursor_.members(endpoint_keys_, [&](uint8_t key) {
      const Scalar value = cursor_.value();
      if (key == KeyGuide::kOtherKey) return;
      const int part = key - 1;
      if (part == Endpoint::kService) service = value;
      if (value.has_text() && !(part == Endpoint::kPort && value.is("0"))) endpoint.parts[part] = value.text();
    });
    if (!service.present() && std::ranges::all_of(endpoint.parts, &std::string_view::empty)) return;
    // A name that is no text is complained of for each span.
    const bool is_plain = service.has_text() && service.size > 0;
    Resource& resource = is_plain || !service.present() ? store_.resource_at(endpoint) : store_.make_resource();
    span_.resource = &resource;
    if (resource.row != nullptr) return;
    begin_resource();
    set_service(service);
    if (!has_complaint()) end_resource(resource);
  }

  void read_tag(std::string_view key) {
    const Scalar value = cursor_.peek() == '"' ? cursor_.value() : read_plain_value();
    set_attribute(Owner::Span, key, value);
    if (!nested_.empty()) set_nested_attributes(Owner::Span, key);
    if (key != "error" || !value.present()) return;
    span_.error = true;
    set_status_message(value);
  }

  int64_t read_annotation() {
    int64_t time = kNoTime;
    cursor_.members([&](std::string_view key) {
      const Scalar value = cursor_.value();
      if (key == "timestamp") time = microseconds(value, "timestamp");
      if (key == "value") set_name(Owner::Event, value);
    });
    return time;
  }

  KeyGuide span_keys_ = {{"traceId", kTraceId},
                         {"id", kSpanId},
                         {"parentId", kParentId},
                         {"name", kName},
                         {"kind", kKind},
                         {"timestamp", kStartTime},
                         {"duration", kDuration},
                         {"shared", kShared},
                         {"localEndpoint", kEndpoint},
                         {"tags", kTags},
                         {"annotations", kAnnotations},
                         {"binaryAnnotations", kOldTags}};
  KeyGuide endpoint_keys_ = {{"serviceName", 1 + Endpoint::kService},
                             {"ipv4", 1 + Endpoint::kIpv4},
                             {"ipv6", 1 + Endpoint::kIpv6},
                             {"port", 1 + Endpoint::kPort}};
};

}  // namespace

bool read_zipkin(const Reading& reading, SpanStore& store) { return SpanParser::read<ZipkinParser>(reading, store); }

}  // namespace nwp::runtime
