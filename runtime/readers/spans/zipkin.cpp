#include <unordered_map>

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
          return cursor_.member("serviceName", [this] { read_service(); });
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

  void read_service() {
    const Scalar name = cursor_.value();
    if (!name.present()) return;
    auto known = services_.find(name.text());
    if (known == services_.end() || !name.has_text()) {
      Resource& service = store_.make_resource();
      begin_resource();
      set_service(name);
      end_resource(service);
      span_.resource = &service;
      if (!has_complaint() && name.has_text()) services_.emplace(name.text(), &service);
    } else {
      span_.resource = known->second;
    }
  }

  void read_tag(std::string_view key) {
    const Scalar value = cursor_.value();
    set_attribute(Owner::SpanRecord, key, value);
    if (key == "error" && value.present()) span_.error = true;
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
  std::unordered_map<std::string, const Resource*, StringHash, std::equal_to<>> services_;
};

}  // namespace

bool read_zipkin(const Reading& reading, SpanStore& store) { return ZipkinParser(reading, store).read(); }

}  // namespace nwp::runtime
