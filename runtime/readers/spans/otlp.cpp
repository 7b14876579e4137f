#include "runtime/readers/spans/parser.h"

namespace nwp::runtime {
namespace {

// Protocol Buffers' JSON allows two spellings of each key.
class OtlpParser final : public SpanParser {
 public:
  using SpanParser::SpanParser;

 private:
  static constexpr int kMostWrappers = 2;
  static constexpr int kMostAttributeLevels = 8;

  struct NestedAttribute {
    std::string key;
    Scalar value;
  };

  void read_document() override {
    nested_.clear();
    if (cursor_.peek() != '[') return read_request(0);
    cursor_.elements([this] { read_request(0); });
  }

  // The query APIs of Jaeger and Tempo wrap the request in "result" and "trace".
  void read_request(int wrappers) {
    cursor_.release();
    cursor_.members([&](std::string_view key) {
      if (key == "resourceSpans" || key == "batches" || key == "resource_spans") {
        cursor_.elements([this] { read_resource_spans(); });
      } else if ((key == "result" || key == "trace") && wrappers < kMostWrappers && cursor_.peek() == '{') {
        read_request(wrappers + 1);
      } else {
        cursor_.skip();
      }
    });
  }

  void read_resource_spans() {
    Resource& resource = store_.make_resource();
    cursor_.members([&](std::string_view key) {
      if (key == "resource") {
        begin_resource();
        cursor_.member("attributes", [this] { read_attributes(Owner::Resource); });
        end_resource(resource);
      } else if (key == "scopeSpans" ||
                 is_listed(key, " scope_spans instrumentationLibrarySpans instrumentation_library_spans ")) {
        cursor_.elements([&] { cursor_.member("spans", [&] { cursor_.elements([&] { read_span(resource); }); }); });
      } else {
        cursor_.skip();
      }
    });
  }

  void read_span(const Resource& resource) {
    begin_span();
    span_.resource = &resource;
    cursor_.members([this](std::string_view key) {
      if (key == "traceId" || key == "trace_id") {
        set_trace(cursor_.value());
      } else if (key == "spanId" || key == "span_id") {
        span_.id = span_id(cursor_.value());
      } else if (key == "parentSpanId" || key == "parent_span_id") {
        span_.parent = span_id(cursor_.value());
      } else if (key == "name") {
        set_name(Owner::Span, cursor_.value());
      } else if (key == "kind") {
        span_.kind = kind_of(cursor_.value());
      } else if (key == "startTimeUnixNano" || key == "start_time_unix_nano") {
        span_.start = nanoseconds(cursor_.value(), key);
      } else if (key == "endTimeUnixNano" || key == "end_time_unix_nano") {
        span_.end = nanoseconds(cursor_.value(), key);
      } else if (key == "attributes") {
        read_attributes(Owner::Span);
      } else if (key == "status") {
        cursor_.member("code", [this] { span_.error = is_error(cursor_.value()); });
      } else if (key == "events") {
        read_events([this] { return read_event(); });
      } else {
        cursor_.skip();
      }
    });
    // Zero is how Protocol Buffers says that there is no value.
    if (span_.end == 0 && span_.start != 0) span_.end = kNoTime;
    end_span();
  }

  int64_t read_event() {
    int64_t time = kNoTime;
    cursor_.members([&](std::string_view key) {
      if (key == "timeUnixNano" || key == "time_unix_nano") {
        time = nanoseconds(cursor_.value(), key);
      } else if (key == "name") {
        set_name(Owner::Event, cursor_.value());
      } else if (key == "attributes") {
        read_attributes(Owner::Event);
      } else {
        cursor_.skip();
      }
    });
    return time;
  }

  void read_attributes(Owner owner) {
    cursor_.elements([&] {
      const auto [key, value] = read_attribute(0);
      set_attribute(owner, key, value);
      if (owner == Owner::Resource && key == "service.name") set_service(value);
      for (const NestedAttribute& nested : nested_)
        set_attribute(owner, concat(key, '.', nested.key), nested.value, true);
      nested_.clear();
    });
  }

  // Also adds what a kvlistValue holds to nested_, under keys that are relative to this attribute.
  std::pair<std::string_view, Scalar> read_attribute(int level) {
    Scalar name;
    Scalar value;
    cursor_.members([&](std::string_view key) {
      if (key == "key") {
        name = cursor_.value();
      } else if (key != "value") {
        cursor_.skip();
      } else if (cursor_.peek() != '{') {
        value = cursor_.value();
      } else {
        cursor_.members([&](std::string_view type) { value = read_typed_value(type, level); });
      }
    });
    return {name.text(), value};
  }

  Scalar read_typed_value(std::string_view type, int level) {
    if ((type == "kvlistValue" || type == "kvlist_value") && level < kMostAttributeLevels) {
      cursor_.member("values", [&] { cursor_.elements([&] { read_nested_attribute(level + 1); }); });
      return {.type = Scalar::Type::Object};
    }
    Scalar value = cursor_.value();
    if (value.type == Scalar::Type::Object && type.starts_with("array")) value.type = Scalar::Type::Array;
    return value;
  }

  void read_nested_attribute(int level) {
    const size_t before = nested_.size();
    const auto [key, value] = read_attribute(level);
    for (size_t inner = before; inner < nested_.size(); ++inner) nested_[inner].key.insert(0, concat(key, '.'));
    nested_.push_back({std::string(key), value});
  }

  static SpanKind kind_of(const Scalar& kind) {
    const bool numbered = kind.size == 1 && kind.data[0] >= '0' && kind.data[0] <= '5';
    return numbered ? static_cast<SpanKind>(kind.data[0] - '0') : kind_named(kind.text());
  }

  static bool is_error(const Scalar& code) {
    return code.is("2") || code.is("STATUS_CODE_ERROR") || equals_ignoring_case(code.text(), "error");
  }

  std::vector<NestedAttribute> nested_;
};

}  // namespace

bool read_otlp(const Reading& reading, SpanStore& store) { return OtlpParser(reading, store).read(); }

}  // namespace nwp::runtime
