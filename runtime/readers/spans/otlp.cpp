#include "runtime/readers/spans/parser.h"

namespace nwp::runtime {
namespace {

// Protocol Buffers' JSON allows two spellings of each key.
class OtlpParser final : public SpanParser, public RequestDecoder {
 public:
  using SpanParser::SpanParser;

  void decode(std::string_view request) override {
    request_ = MemorySource(request);
    restart(request_);
    while (cursor_.next_document()) {
      if (cursor_.peek() != '{') cursor_.fail_expected("a request, which is an object");
      read_request(0);
    }
  }

 private:
  static constexpr int kMostWrappers = 2;

  enum Key : uint8_t {
    kKind = kFirstOwnKey,
    kStartTime,
    kEndTime,
    kAttributes,
    kStatus,
    kEvents,
    kLinks,
    kDroppedAttributes,
    kDroppedEvents,
    kDroppedLinks,
  };

  void read_document() override {
    if (cursor_.peek() != '[') return read_request(0);
    cursor_.elements([this] { read_request(0); });
  }

  // The query APIs of Jaeger and Tempo wrap the request in "result" and "trace". Java's logging exporter leaves out
  // the request, and writes what it holds.
  void read_request(int wrappers) {
    cursor_.release();
    Resource* resource = nullptr;
    cursor_.members([&](std::string_view key) {
      if (key == "resourceSpans" || key == "batches" || key == "resource_spans") {
        cursor_.elements([this] {
          Resource* own = nullptr;
          cursor_.members([&](std::string_view member) { read_resource_member(member, own); });
        });
      } else if (origin_ == Origin::Request && key != "data" && key != "spans") {
        cursor_.skip();
      } else if ((key == "result" || key == "trace") && wrappers < kMostWrappers && cursor_.peek() == '{') {
        read_request(wrappers + 1);
      } else if (key == "data" || key == "spans" || key == "traceId") {
        refuse_foreign(key, "otlp");
      } else if (key == "error" || key == "errors") {
        read_reply_errors();
      } else if (key == "status") {
        const Scalar status = cursor_.value();
        if (status.is("PARTIAL") || status.is("1")) in_.warn("the reply says that it is partial, so spans are missing");
      } else {
        read_resource_member(key, resource);
      }
    });
  }

  void read_resource_member(std::string_view key, Resource*& resource) {
    const bool has_scopes = key == "scopeSpans" ||
                            is_listed(key, " scope_spans instrumentationLibrarySpans instrumentation_library_spans ");
    if (!has_scopes && key != "resource") return cursor_.skip();
    if (resource == nullptr) resource = &store_.make_resource();
    if (has_scopes) return cursor_.elements([&] { read_scope_spans(*resource); });
    begin_resource();
    cursor_.member("attributes", [this] { read_attributes(Owner::Resource, true); });
    end_resource(*resource);
  }

  void read_scope_spans(const Resource& resource) {
    Resource& scope = store_.make_resource();
    scope.outer = &resource;
    cursor_.members([&](std::string_view key) {
      if (key == "spans") return cursor_.elements([&] { read_span(scope); });
      if (!is_listed(key, " scope instrumentationLibrary instrumentation_library ") || cursor_.peek() != '{')
        return cursor_.skip();
      begin_resource();
      cursor_.members([this](std::string_view member) {
        if (member == "attributes") return read_attributes(Owner::Resource);
        const Scalar value = cursor_.value();
        if (member == "name") offer(Owner::Resource, kScopeNameKey, value);
        if (member == "version") offer(Owner::Resource, kScopeVersionKey, value);
      });
      end_resource(scope);
    });
  }

  void read_span(const Resource& resource) {
    begin_span();
    span_.resource = &resource;
    cursor_.members(span_keys_, [this](uint8_t key) {
      switch (key) {
        case kKind:
          span_.kind = kind_of(cursor_.value());
          return;
        case kStartTime:
          span_.start = nanoseconds(cursor_.value(), "startTimeUnixNano");
          return;
        case kEndTime:
          span_.end = nanoseconds(cursor_.value(), "endTimeUnixNano");
          return;
        case kAttributes:
          return read_attributes(Owner::Span);
        case kStatus:
          return cursor_.members([this](std::string_view member) { read_status_member(member); });
        case kLinks:
          return read_links();
        case kDroppedAttributes:
          return read_dropped_count(Dropped::Attributes);
        case kDroppedEvents:
          return read_dropped_count(Dropped::Events);
        case kDroppedLinks:
          return read_dropped_count(Dropped::Links);
        case kEvents:
          return read_events([this] { return read_event(); });
        default:
          return read_common_member(key);
      }
    });
    // Zero is how Protocol Buffers says that there is no value.
    if (span_.start == 0) span_.start = kNoTime;
    if (span_.end == 0) span_.end = kNoTime;
    end_span();
  }

  int64_t read_event() {
    int64_t time = kNoTime;
    cursor_.members([&](std::string_view key) {
      if (key == "timeUnixNano" || key == "time_unix_nano") {
        time = nanoseconds(cursor_.value(), "timeUnixNano");
      } else if (key == "name") {
        set_name(Owner::Event, cursor_.value());
      } else if (key == "attributes") {
        read_attributes(Owner::Event);
      } else {
        cursor_.skip();
      }
    });
    return time != 0 ? time : kNoTime;
  }

  [[gnu::noinline]] void read_status_member(std::string_view key) {
    const Scalar value = cursor_.value();
    if (key == "code") span_.error = is_error(value);
    if (key == "message") set_status_message(value);
  }

  [[gnu::noinline]] void read_links() {
    cursor_.elements([this] { begin_link() ? read_link() : cursor_.skip(); });
  }

  void read_link() {
    Scalar trace;
    SpanId span;
    cursor_.members([&](std::string_view key) {
      if (key == "attributes") return read_attributes(Owner::Event);
      const Scalar value = cursor_.value();
      if (key == "traceId" || key == "trace_id") trace = value;
      if (key == "spanId" || key == "span_id") set_id(span, value);
    });
    end_link(trace, span);
  }

  void read_attributes(Owner owner, bool names_service = false) {
    for_each_attribute(
        [this](Attribute& attribute) {
          looked_inside_ = false;
          read_attribute(0, attribute);
          return !looked_inside_;
        },
        [&](const Scalar& key, const Scalar& value) {
          set_attribute(owner, key.text(), value);
          if (names_service && key.is("service.name")) set_service(value);
          if (!nested_.empty()) set_nested_attributes(owner, key.text());
        });
  }

  void read_attribute(int level, Attribute& attribute) {
    cursor_.members([&](std::string_view key) {
      if (key == "key") {
        attribute.key = cursor_.value();
      } else if (key == "value") {
        attribute.value = read_any_value(level);
      } else {
        cursor_.skip();
      }
    });
  }

  // What a map or an array holds goes to nested_.
  Scalar read_any_value(int level) {
    if (cursor_.peek() != '{') return cursor_.value();
    Scalar value;
    const bool may_descend = level < kMostAttributeLevels;
    cursor_.members([&](std::string_view type) {
      const bool is_array = type == "arrayValue" || type == "array_value";
      if ((type == "kvlistValue" || type == "kvlist_value") && may_descend) {
        value = read_container(Scalar::Type::Object, level + 1);
      } else if (is_array && may_descend && in_.options.with_attributes) {
        value = read_container(Scalar::Type::Array, level + 1);
      } else if (!value_types_.contains(type)) {
        cursor_.skip();
      } else if (const Scalar found = cursor_.value(); found.present()) {
        value = found;
        if (is_array && value.type == Scalar::Type::Object) value.type = Scalar::Type::Array;
      } else {
        looked_inside_ = true;  // the next attribute of this shape may have its value here
      }
    });
    return value;
  }

  Scalar read_container(Scalar::Type type, int level) {
    looked_inside_ = true;
    cursor_.member("values", [&] {
      cursor_.elements([&] {
        const size_t before = nested_.size();
        if (type == Scalar::Type::Array) return nest_element(before, read_any_value(level));
        Attribute member;
        read_attribute(level, member);
        nest_member(before, member.key.text(), member.value);
      });
    });
    return {.type = type};
  }

  static SpanKind kind_of(const Scalar& kind) {
    int64_t number = 0;
    if (kind.size == 1) {
      number = kind.data[0] - '0';
    } else if (kind.size == 0 || !is_digit(kind.data[0]) || !to_integer(kind, number)) {
      return kind_named(kind.text());
    }
    return number >= 0 && number <= static_cast<int>(SpanKind::Consumer) ? static_cast<SpanKind>(number)
                                                                         : SpanKind::Unspecified;
  }

  KeyGuide span_keys_ = {{"traceId", kTraceId},
                         {"trace_id", kTraceId},
                         {"spanId", kSpanId},
                         {"span_id", kSpanId},
                         {"parentSpanId", kParentId},
                         {"parent_span_id", kParentId},
                         {"name", kName},
                         {"kind", kKind},
                         {"startTimeUnixNano", kStartTime},
                         {"start_time_unix_nano", kStartTime},
                         {"endTimeUnixNano", kEndTime},
                         {"end_time_unix_nano", kEndTime},
                         {"attributes", kAttributes},
                         {"status", kStatus},
                         {"events", kEvents},
                         {"links", kLinks},
                         {"droppedAttributesCount", kDroppedAttributes},
                         {"dropped_attributes_count", kDroppedAttributes},
                         {"droppedEventsCount", kDroppedEvents},
                         {"dropped_events_count", kDroppedEvents},
                         {"droppedLinksCount", kDroppedLinks},
                         {"dropped_links_count", kDroppedLinks}};
  KeyMap value_types_ = {"stringValue",  "intValue",    "boolValue",    "doubleValue", "bytesValue",
                         "arrayValue",   "kvlistValue", "string_value", "int_value",   "bool_value",
                         "double_value", "bytes_value", "array_value",  "kvlist_value"};
  MemorySource request_{""};
  bool looked_inside_ = false;
};

}  // namespace

bool read_otlp(const Reading& reading, SpanStore& store) { return OtlpParser(reading, store).read(); }

std::unique_ptr<RequestDecoder> make_json_decoder(const Reading& reading, SpanStore& store) {
  return std::make_unique<OtlpParser>(reading, store, SpanBuilder::Origin::Request);
}

}  // namespace nwp::runtime
