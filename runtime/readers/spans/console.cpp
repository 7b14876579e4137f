// What the SDKs print to the console: Python's ConsoleSpanExporter, Go's stdouttrace, and the objects that the JS
// ConsoleSpanExporter hands to console.dir, as JSON. Each writes a document for each span. Their keys differ, or else
// mean the same, so one parser reads all three.
#include "runtime/readers/spans/parser.h"
#include "runtime/readers/times.h"

namespace nwp::runtime {
namespace {

class ConsoleParser final : public SpanParser {
 public:
  using SpanParser::SpanParser;

 private:
  enum Key : uint8_t {
    kContext = kFirstOwnKey,
    kParent,
    kKind,
    kKindFromZero,
    kStart,
    kEnd,
    kTimestamp,
    kDuration,
    kStatus,
    kAttributes,
    kEvents,
    kLinks,
    kResource,
    kScope,
    kDroppedAttributes,
    kDroppedEvents,
    kDroppedLinks,
    kOtherSignal,
  };

  struct Context {
    Scalar trace;
    SpanId span;
  };

  void read_document() override {
    cursor_.peek() == '[' ? cursor_.elements([this] { read_span(); }) : read_span();
  }

  void read_span() {
    begin_span();
    resource_ = &store_.make_resource();
    scope_ = &store_.make_resource();
    scope_->outer = resource_;
    span_.resource = scope_;
    is_other_signal_ = false;
    cursor_.members(span_keys_, [this](uint8_t key) { read_member(key); });
    // The exporters of logs and metrics write to the same console.
    if (!is_other_signal_ || span_.id.present()) end_span();
  }

  void read_member(uint8_t key) {
    switch (key) {
      case kContext: {
        const Context context = read_context();
        span_.id = context.span;
        return set_trace(context.trace);
      }
      case kParent:
        span_.parent = read_context().span;
        return;
      case kParentId:
        return set_id(span_.parent, without_0x(cursor_.value()));
      case kKind:
      case kKindFromZero:
        span_.kind = kind_of(cursor_.value(), key == kKindFromZero ? 1 : 0);
        return;
      case kStart:
        span_.start = read_time();
        return;
      case kEnd:
        span_.end = read_time();
        return;
      case kTimestamp:
        return read_timestamp();
      case kDuration:
        span_.end = microseconds(cursor_.value(), "duration");
        span_.end_is_duration = true;
        return;
      case kStatus:
        return cursor_.members([this](std::string_view member) {
          const Scalar value = cursor_.value();
          if (is_listed(member, " status_code Code code ")) span_.error = is_error(value);
          if (is_listed(member, " description Description message ")) set_status_message(value);
        });
      case kAttributes:
        return read_attributes(Owner::Span);
      case kEvents:
        return read_events([this] { return read_event(); });
      case kLinks:
        return cursor_.elements([this] { begin_link() ? read_link() : cursor_.skip(); });
      case kResource:
        return read_resource();
      case kScope:
        return read_scope();
      case kDroppedAttributes:
        return read_dropped_count(Dropped::Attributes);
      case kDroppedEvents:
        return read_dropped_count(Dropped::Events);
      case kDroppedLinks:
        return read_dropped_count(Dropped::Links);
      case kOtherSignal:
        is_other_signal_ = true;
        return cursor_.skip();
      default:
        return read_common_member(key);
    }
  }

  // Microseconds for a span of the JS SDK, but a date for a log of Python's.
  void read_timestamp() {
    const Scalar written = cursor_.value();
    const std::optional<int64_t> date = parse_iso_time(written.text());
    span_.start = date ? *date : microseconds(written, "timestamp");
  }

  static Scalar without_0x(const Scalar& id) {
    return id.type == Scalar::Type::String && id.text().starts_with("0x") ? Scalar::of(id.text().substr(2)) : id;
  }

  Context read_context() {
    Context context;
    cursor_.members([&](std::string_view key) {
      const Scalar value = without_0x(cursor_.value());
      if (is_listed(key, " trace_id TraceID traceId ")) context.trace = value;
      if (is_listed(key, " span_id SpanID spanId ")) set_id(context.span, value);
    });
    return context;
  }

  // The JS SDK numbers the kinds from 0, and the others as OTLP does.
  static SpanKind kind_of(const Scalar& kind, int shift) {
    const std::string_view text = kind.text();
    if (kind.size != 1) return kind_named(text.substr(text.starts_with("SpanKind.") ? 9 : 0));
    const int number = text[0] - '0' + shift;
    return number > 0 && number <= static_cast<int>(SpanKind::Consumer) ? static_cast<SpanKind>(number)
                                                                        : SpanKind::Unspecified;
  }

  // A date, or the seconds and nanoseconds of the JS SDK.
  int64_t read_time() {
    if (cursor_.peek() == '[') {
      __int128 time = 0;
      int parts = 0;
      cursor_.elements([&] {
        const int64_t part = nanoseconds(cursor_.value(), "time");
        if (++parts <= 2) time = time * 1'000'000'000 + part;
      });
      if (parts == 2 && time >= 0 && time <= INT64_MAX) return static_cast<int64_t>(time);
      complain("a time is an array, but not of seconds and nanoseconds");
      return kNoTime;
    }
    const Scalar written = cursor_.value();
    // Go's zero stands for no time.
    if (!written.present() || written.is("0001-01-01T00:00:00Z")) return kNoTime;
    const std::optional<int64_t> time = parse_iso_time(written.text());
    if (!time)
      complain(concat("a time is ", describe(written), "; expected a date such as \"2024-01-31T10:00:00.5Z\""));
    return time.value_or(kNoTime);
  }

  // An object, or Go's list of keys and typed values.
  void read_attributes(Owner owner) {
    const auto use = [&](std::string_view key, const Scalar& value) {
      set_attribute(owner, key, value);
      if (owner == Owner::Resource && key == "service.name") set_service(value);
      set_nested_attributes(owner, key);
    };
    if (cursor_.peek() != '[') return cursor_.members([&](std::string_view key) { use(key, read_plain_value()); });
    cursor_.elements([&] {
      Attribute attribute;
      cursor_.members([&](std::string_view key) {
        if (key == "Value") return cursor_.member("Value", [&] { attribute.value = read_plain_value(); });
        const Scalar value = cursor_.value();
        if (key == "Key") attribute.key = value;
      });
      use(attribute.key.text(), attribute.value);
    });
  }

  int64_t read_event() {
    int64_t time = kNoTime;
    cursor_.members([&](std::string_view key) {
      if (is_listed(key, " timestamp Time time ")) {
        time = read_time();
      } else if (is_listed(key, " name Name ")) {
        set_name(Owner::Event, cursor_.value());
      } else if (is_listed(key, " attributes Attributes ")) {
        read_attributes(Owner::Event);
      } else {
        cursor_.skip();
      }
    });
    return time;
  }

  void read_link() {
    Context context;
    cursor_.members([&](std::string_view key) {
      if (is_listed(key, " context SpanContext ")) {
        context = read_context();
      } else if (is_listed(key, " attributes Attributes ")) {
        read_attributes(Owner::Event);
      } else {
        cursor_.skip();
      }
    });
    end_link(context.trace, context.span);
  }

  void read_resource() {
    if (cursor_.peek() == '"') return cursor_.skip();  // of a log from older versions of Python's SDK
    begin_resource();
    if (cursor_.peek() == '[') {
      read_attributes(Owner::Resource);
    } else {
      cursor_.member("attributes", [this] { read_attributes(Owner::Resource); });
    }
    end_resource(*resource_);
  }

  void read_scope() {
    begin_resource();
    cursor_.members([this](std::string_view key) {
      const Scalar value = cursor_.value();
      if (is_listed(key, " name Name ")) offer(Owner::Resource, kScopeNameKey, value);
      if (is_listed(key, " version Version ")) offer(Owner::Resource, kScopeVersionKey, value);
    });
    end_resource(*scope_);
  }

  KeyGuide span_keys_ = {
      // Python
      {"name", kName},
      {"context", kContext},
      {"kind", kKindFromZero},
      {"parent_id", kParentId},
      {"start_time", kStart},
      {"end_time", kEnd},
      {"status", kStatus},
      {"attributes", kAttributes},
      {"events", kEvents},
      {"links", kLinks},
      {"resource", kResource},
      {"instrumentation_scope", kScope},
      {"body", kOtherSignal},
      {"resource_metrics", kOtherSignal},
      // JS
      {"traceId", kTraceId},
      {"id", kSpanId},
      {"parentId", kParentId},
      {"parentSpanContext", kParent},
      {"timestamp", kTimestamp},
      {"duration", kDuration},
      {"instrumentationScope", kScope},
      {"dataPoints", kOtherSignal},
      // Go
      {"Name", kName},
      {"SpanContext", kContext},
      {"Parent", kParent},
      {"SpanKind", kKind},
      {"StartTime", kStart},
      {"EndTime", kEnd},
      {"Attributes", kAttributes},
      {"Events", kEvents},
      {"Links", kLinks},
      {"Status", kStatus},
      {"Resource", kResource},
      {"InstrumentationScope", kScope},
      {"InstrumentationLibrary", kScope},
      {"DroppedAttributes", kDroppedAttributes},
      {"DroppedEvents", kDroppedEvents},
      {"DroppedLinks", kDroppedLinks},
      {"Body", kOtherSignal},
      {"ScopeMetrics", kOtherSignal},
  };
  Resource* resource_ = nullptr;
  Resource* scope_ = nullptr;
  bool is_other_signal_ = false;
};

}  // namespace

bool read_console(const Reading& reading, SpanStore& store) { return SpanParser::read<ConsoleParser>(reading, store); }

}  // namespace nwp::runtime
