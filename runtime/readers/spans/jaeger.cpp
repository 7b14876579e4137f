#include <map>

#include "runtime/readers/spans/parser.h"

namespace nwp::runtime {
namespace {

class JaegerParser final : public SpanParser {
 public:
  using SpanParser::SpanParser;

 private:
  enum Key : uint8_t { kReferences = kFirstOwnKey, kStartTime, kDuration, kTags, kLogs, kProcessId, kProcess, kType };

  struct Reference {
    Scalar trace;
    SpanId span;
    bool child_of = true;
  };

  void read_document() override { read_traces(true); }

  // A trace or a list of traces, which the query API wraps in "data".
  void read_traces(bool may_wrap) {
    if (cursor_.peek() != '[') return read_trace(may_wrap);
    cursor_.elements([&] { read_trace(may_wrap); });
  }

  void read_trace(bool may_wrap) {
    cursor_.release();
    processes_.clear();
    trace_id_.clear();
    cursor_.members([&](std::string_view key) {
      if (key == "data" && may_wrap) {
        read_traces(false);
      } else if (key == "traceID") {
        trace_id_ = cursor_.value().text();
      } else if (key == "spans") {
        cursor_.elements([this] { read_span(); });
      } else if (key == "resourceSpans" || key == "batches" || key == "traceId") {
        refuse_foreign(key, "jaeger");
      } else if (key == "errors") {
        read_reply_errors();
      } else if (key == "processes") {
        cursor_.members([this](std::string_view id) { read_process(process_with_id(id)); });
      } else {
        cursor_.skip();
      }
    });
  }

  Resource& process_with_id(std::string_view id) {
    Resource*& process = processes_[std::string(id)];
    if (process == nullptr) process = &store_.make_resource();
    return *process;
  }

  void read_process(Resource& process) {
    begin_resource();
    cursor_.members([this](std::string_view key) {
      if (key == "serviceName") {
        set_service(cursor_.value());
      } else if (key == "tags") {
        read_tags(Owner::Resource);
      } else {
        cursor_.skip();
      }
    });
    end_resource(process);
  }

  void read_span() {
    begin_span();
    span_.end_is_duration = true;
    references_.clear();
    cursor_.members(span_keys_, [this](uint8_t key) {
      switch (key) {
        case kReferences:
          return cursor_.elements([this] { read_reference(); });
        case kStartTime:
          span_.start = microseconds(cursor_.value(), "startTime");
          return;
        case kDuration:
          span_.end = duration_of(cursor_.value());
          return;
        case kTags:
          return read_tags(Owner::Span);
        case kLogs:
          return read_events([this] { return read_log(); });
        case kProcessId:
          if (span_.resource != nullptr) return cursor_.skip();
          span_.resource = &process_with_id(cursor_.value().text());
          return;
        case kProcess:
          return cursor_.peek() == '{' ? read_own_process() : cursor_.skip();
        default:
          return read_common_member(key);
      }
    });
    if (trace_ == nullptr) set_trace(Scalar::of(trace_id_));
    const Reference* parent = choose_parent();
    for (const Reference& reference : references_) {
      if (&reference != parent && begin_link()) end_link(reference.trace, reference.span);
    }
    end_span();
  }

  // It is written without a sign, so one that is negative has wrapped around.
  int64_t duration_of(const Scalar& written) {
    constexpr size_t kWrappedDigits = 20;
    const std::optional<Decimal> wrapped =
        written.size == kWrappedDigits ? parse_decimal(written.text()) : std::nullopt;
    int64_t duration = 0;
    if (wrapped && wrapped->magnitude > INT64_MAX && !wrapped->negative &&
        !__builtin_mul_overflow(static_cast<int64_t>(wrapped->magnitude), 1000, &duration)) {
      return duration;
    }
    return microseconds(written, "duration");
  }

  void read_own_process() {
    Resource& process = store_.make_resource();
    read_process(process);
    span_.resource = &process;
  }

  void read_reference() {
    Reference reference;
    cursor_.members(reference_keys_, [&](uint8_t key) {
      if (key == kSpanId) return read_id(reference.span);
      const Scalar value = cursor_.value();
      if (key == kType) reference.child_of = !equals_ignoring_case(value.text(), "follows_from") && !value.is("1");
      if (key == kTraceId) reference.trace = value;
    });
    references_.push_back(reference);
  }

  const Reference* choose_parent() {
    for (const bool child_of : {true, false}) {
      for (const Reference& reference : references_) {
        if (reference.child_of != child_of || !reference.span.present()) continue;
        if (reference.trace.size > 0 && &store_.trace_with_id(reference.trace.text()) != trace_) continue;
        span_.parent = reference.span;
        return &reference;
      }
    }
    return nullptr;
  }

  int64_t read_log() {
    int64_t time = kNoTime;
    cursor_.members([&](std::string_view key) {
      if (key == "timestamp") {
        time = microseconds(cursor_.value(), "timestamp");
      } else if (key == "fields") {
        read_tags(Owner::Event);
      } else {
        cursor_.skip();
      }
    });
    return time;
  }

  void read_tags(Owner owner) {
    const auto read_tag = [this](Attribute& tag) {
      cursor_.members([&](std::string_view key) {
        const Scalar member = cursor_.value();
        if (key == "key") tag.key = member;
        if (key == "value") tag.value = member;
      });
      return true;
    };
    for_each_attribute(read_tag, [&](const Scalar& name, const Scalar& value) {
      set_attribute(owner, name.text(), value);
      if (owner == Owner::Event && name.is("event")) set_name(owner, value);
      if (owner == Owner::Span && name.is("span.kind")) span_.kind = kind_named(value.text());
      if (owner == Owner::Span && name.is("error")) span_.error |= equals_ignoring_case(value.text(), "true");
    });
  }

  KeyGuide span_keys_ = {{"traceID", kTraceId},
                         {"spanID", kSpanId},
                         {"parentSpanID", kParentId},
                         {"operationName", kName},
                         {"references", kReferences},
                         {"startTime", kStartTime},
                         {"duration", kDuration},
                         {"tags", kTags},
                         {"logs", kLogs},
                         {"processID", kProcessId},
                         {"process", kProcess}};
  KeyGuide reference_keys_ = {{"refType", kType}, {"traceID", kTraceId}, {"spanID", kSpanId}};
  std::map<std::string, Resource*> processes_;  // of the trace being read
  std::string trace_id_;
  std::vector<Reference> references_;
};

}  // namespace

bool read_jaeger(const Reading& reading, SpanStore& store) { return SpanParser::read<JaegerParser>(reading, store); }

}  // namespace nwp::runtime
