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
  static constexpr size_t kLongestNestedKey = 1024;

  enum Key : uint8_t { kKind = kFirstOwnKey, kStartTime, kEndTime, kAttributes, kStatus, kEvents };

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
      } else if (key == "data" || key == "spans" || key == "traceId") {
        refuse_foreign(key, "otlp");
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
          return read_attributes(Owner::SpanRecord);
        case kStatus:
          return cursor_.member("code", [this] { span_.error = is_error(cursor_.value()); });
        case kEvents:
          return read_events([this] { return read_event(); });
        default:
          return read_common_member(key);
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
        time = nanoseconds(cursor_.value(), "timeUnixNano");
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
    for_each_attribute(
        [this](Attribute& attribute) {
          had_map_ = false;
          read_attribute(0, attribute);
          return !had_map_;
        },
        [&](const Scalar& key, const Scalar& value) {
          set_attribute(owner, key.text(), value);
          if (owner == Owner::Resource && key.is("service.name")) set_service(value);
          if (!nested_.empty()) set_nested_attributes(owner, key.text());
        });
  }

  // Also adds what a kvlistValue holds to nested_, under keys that are relative to this attribute.
  void read_attribute(int level, Attribute& attribute) {
    cursor_.members([&](std::string_view key) {
      if (key == "key") {
        attribute.key = cursor_.value();
      } else if (key != "value") {
        cursor_.skip();
      } else if (cursor_.peek() != '{') {
        attribute.value = cursor_.value();
      } else {
        cursor_.members([&](std::string_view type) { attribute.value = read_typed_value(type, level); });
      }
    });
  }

  Scalar read_typed_value(std::string_view type, int level) {
    if ((type == "kvlistValue" || type == "kvlist_value") && level < kMostAttributeLevels) return read_map(level + 1);
    Scalar value = cursor_.value();
    if (value.type == Scalar::Type::Object && type.starts_with("array")) value.type = Scalar::Type::Array;
    return value;
  }

  Scalar read_map(int level) {
    had_map_ = true;
    cursor_.member("values", [&] {
      cursor_.elements([&] {
        const size_t before = nested_.size();
        Attribute attribute;
        read_attribute(level, attribute);
        // Only keys that a field could have are kept, or a long one would be copied for each key below it.
        const std::string_view key = attribute.key.text();
        if (key.size() > kLongestNestedKey) return nested_.resize(before);
        for (size_t inner = before; inner < nested_.size(); ++inner) {
          nested_[inner].key = concat(key, '.', nested_[inner].key);
        }
        nested_.push_back({std::string(key), attribute.value});
      });
    });
    return {.type = Scalar::Type::Object};
  }

  void set_nested_attributes(Owner owner, std::string_view key) {
    if (key.size() > kLongestNestedKey) nested_.clear();
    for (const NestedAttribute& nested : nested_)
      set_attribute(owner, concat(key, '.', nested.key), nested.value, true);
    nested_.clear();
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

  bool is_error(const Scalar& code) {
    std::string_view name = code.text();
    if (name.starts_with("STATUS_CODE_")) name.remove_prefix(12);
    if (!code.present() || code.is("0") || code.is("1") || equals_ignoring_case(name, "ok") ||
        equals_ignoring_case(name, "unset"))
      return false;
    if (code.is("2") || equals_ignoring_case(name, "error")) return true;
    int64_t number = 0;
    if (!to_integer(code, number) || number < 0 || number > 2) {
      complain(concat("the status code is ", describe(code), "; expected 0, 1, 2, or the name of unset, ok or error"));
    }
    return number == 2;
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
                         {"events", kEvents}};
  std::vector<NestedAttribute> nested_;
  bool had_map_ = false;
};

}  // namespace

bool read_otlp(const Reading& reading, SpanStore& store) { return OtlpParser(reading, store).read(); }

}  // namespace nwp::runtime
