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
    kStatusCode,
    kStatusMessage,
    // In the order of Dropped.
    kDroppedAttributes,
    kDroppedEvents,
    kDroppedLinks,
    kAttributes,
    kStatus,
    kEvents,
    kLinks,
  };

  // The first columns of a span's shape are its members, up to the status code. Any others that matter follow.
  static constexpr size_t kMemberColumns = size_t{kStatusCode} - kTraceId + 1;

  // What is done with the columns of a span of one shape.
  struct SpanScript {
    RowPlan row;
    std::vector<std::pair<size_t, uint8_t>> dropped_counts;  // their columns and keys
    uint32_t skipped_events = 0;
    uint32_t skipped_links = 0;
  };

  // Notes what is done with a span that has no known shape, for as long as a script could do the same.
  struct SpanLesson {
    bool is_open = false;
    SpanScript script;
    std::vector<Scalar> values;
    std::vector<const char*> keys;  // of all its attributes

    void begin(bool opens) {
      is_open = opens;
      script = {};
      if (opens) values.assign(kMemberColumns, {});
      keys.clear();
    }
  };

  void read_document() override {
    if (cursor_.peek() != '[') return read_request(0);
    cursor_.elements([this] { read_request(0); });
  }

  // The query APIs of Jaeger and Tempo wrap the request in "result" and "trace". Java's logging exporter leaves out
  // the request, and writes what it holds.
  void read_request(int wrappers) {
    cursor_.release();
    lesson_.is_open = false;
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
    if (take_span_of_known_shape(resource)) return;
    read_span_members();
    complete_span(resource);
    end_span();
  }

  void complete_span(const Resource& resource) {
    span_.resource = &resource;
    // Zero is how Protocol Buffers says that there is no value.
    if (span_.start == 0) span_.start = kNoTime;
    if (span_.end == 0) span_.end = kNoTime;
  }

  [[gnu::always_inline]] bool take_span_of_known_shape(const Resource& resource) {
    const ShapeMatch found = span_shapes_.look(cursor_);
    if (found.shape == nullptr || has_complaint()) return false;
    const SpanScript& script = scripts_[found.shape->tag];
    const Scalar* columns = span_shapes_.values();
#pragma GCC unroll 8
    for (uint8_t key = kTraceId; key <= kStatusCode; ++key) {
      if (key != kName && columns[key - kTraceId].present()) take_member(key, columns[key - kTraceId]);
    }
    complete_span(resource);
    if (!end_planned_span(script.row, columns, found.end - cursor_.position())) [[unlikely]] {
      // The cursor is to find what is wrong, with its very line.
      withdraw_complaint();
      begin_span();
      return false;
    }
    for (const auto& [column, key] : script.dropped_counts) take_dropped_count(key, columns[column]);
    in_.sink.note(Note::SpanEvent, script.skipped_events);
    in_.sink.note(Note::SpanLink, script.skipped_links);
    return cursor_.advance({found.end, found.shape->line_feeds});
  }

  void take_dropped_count(uint8_t key, const Scalar& value) {
    if (value.has_text() && !value.is("0")) note_dropped(static_cast<Dropped>(key - kDroppedAttributes));
  }

  [[gnu::always_inline]] void take_member(uint8_t key, const Scalar& value) {
    switch (key) {
      case kTraceId:
        return set_trace(value);
      case kSpanId:
        return set_id(span_.id, value);
      case kParentId:
        return set_id(span_.parent, value);
      case kName:
        return set_name(Owner::Span, value);
      case kKind:
        span_.kind = kind_of(value);
        return;
      case kStartTime:
        span_.start = nanoseconds(value, "startTimeUnixNano");
        return;
      case kEndTime:
        span_.end = nanoseconds(value, "endTimeUnixNano");
        return;
      case kStatusCode:
        span_.error = is_error(value);
        return;
      case kStatusMessage:
        return set_status_message(value);
      default:
        return take_dropped_count(key, value);
    }
  }

  [[gnu::noinline]] void read_member(uint8_t key) {
    const Scalar value = cursor_.value();
    if (lesson_.is_open) lesson_.is_open = add_to_lesson(key, value);
    take_member(key, value);
  }

  bool add_to_lesson(uint8_t key, const Scalar& value) {
    if (key <= kStatusCode) {
      // Of a repeated member, each may have an effect.
      if (std::exchange(lesson_.values[key - kTraceId], value).present()) return false;
      return key != kName || !value.present() || plan_name(lesson_.script.row, key - kTraceId);
    }
    if (!value.present()) return true;
    const size_t column = lesson_.values.size();
    lesson_.values.push_back(value);
    if (key == kStatusMessage) return plan_status_message(lesson_.script.row, column);
    lesson_.script.dropped_counts.emplace_back(column, key);
    return true;
  }

  [[gnu::noinline]] void read_span_members() {
    const uint64_t start = cursor_.offset();
    lesson_.begin(!span_shapes_.is_paused() && !wants_all_attributes());
    cursor_.members(span_keys_, [this](uint8_t key) {
      switch (key) {
        case KeyGuide::kOtherKey:
          return cursor_.skip();
        case kAttributes:
          return read_attributes(Owner::Span);
        case kStatus:
          return cursor_.members([this](std::string_view member) {
            member == "code"      ? read_member(kStatusCode)
            : member == "message" ? read_member(kStatusMessage)
                                  : cursor_.skip();
          });
        case kLinks:
          return cursor_.elements([this] {
            ++lesson_.script.skipped_links;
            lesson_.is_open &= !in_.options.with_links;
            begin_link() ? read_link() : cursor_.skip();
          });
        case kEvents:
          return cursor_.elements([this] {
            ++lesson_.script.skipped_events;
            lesson_.is_open &= !in_.options.with_events;
            begin_log() ? end_log(read_event()) : cursor_.skip();
          });
        default:
          return read_member(key);
      }
    });
    if (!std::exchange(lesson_.is_open, false)) return span_shapes_.pass();
    if (span_shapes_.size() == 0) scripts_.clear();
    if (span_shapes_.offer(
            {cursor_.text_since(start), lesson_.values, lesson_.keys, static_cast<uint32_t>(scripts_.size())}))
      scripts_.push_back(lesson_.script);
  }

  void add_to_lesson(const Scalar& key, const Scalar& value) {
    lesson_.is_open = key.type == Scalar::Type::String && nested_.empty();
    lesson_.keys.push_back(key.data);
    const uint32_t number = number_of_attribute(key.text());
    if (number == 0 || !value.present()) return;
    lesson_.is_open &= plan_attribute(lesson_.script.row, number, lesson_.values.size());
    lesson_.values.push_back(value);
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
          if (lesson_.is_open) add_to_lesson(key, value);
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
  Shapes span_shapes_{in_.options.vectors};
  std::vector<SpanScript> scripts_;  // by tag
  SpanLesson lesson_;
  MemorySource request_{""};
  bool looked_inside_ = false;
};

}  // namespace

bool read_otlp(const Reading& reading, SpanStore& store) { return SpanParser::read<OtlpParser>(reading, store); }

std::unique_ptr<RequestDecoder> make_json_decoder(const Reading& reading, SpanStore& store) {
  return std::make_unique<OtlpParser>(reading, store, SpanBuilder::Origin::Request);
}

}  // namespace nwp::runtime
