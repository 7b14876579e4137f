#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/shapes.h"
#include "runtime/readers/spans/formats.h"

namespace nwp::runtime {

// What the parsers of the three span formats share: the span being read, attributes, times and recovery.
// A bad value is reported when its span or resource ends, since only then is it known which traces it spoils.
class SpanParser {
 public:
  SpanParser(const Reading& reading, SpanStore& store);
  virtual ~SpanParser() = default;

  bool read();

 protected:
  enum class Owner : uint8_t { SpanRecord, Resource, Event };

  // The members that a span has in every format. 0 is an unknown key.
  enum CommonKey : uint8_t { kTraceId = 1, kSpanId, kParentId, kName, kFirstOwnKey };

  struct Attribute {
    Scalar key;
    Scalar value;
  };

  virtual void read_document() = 0;

  // Calls `use(key, value)` for each object of an array. `read(attribute)` reads one whose shape is not known, and
  // returns whether its key and its value are all that matters in it.
  template <class Read, class Use>
  void for_each_attribute(Read&& read, Use&& use) {
    cursor_.elements([&] {
      cursor_.peek();
      Columns columns = attribute_shapes_.take(cursor_);
      if (!columns) [[unlikely]] {
        const uint64_t start = cursor_.offset();
        attribute_ = {};
        if (read(attribute_)) attribute_shapes_.offer(cursor_.text_since(start), attribute_columns_);
        columns = {attribute_columns_};
      }
      use(columns[0], columns[1]);
    });
  }

  void begin_span();
  void set_trace(const Scalar& id);
  void read_id(SpanId& id);
  void set_name(Owner owner, const Scalar& name);
  // Skips the value unless the key is a CommonKey.
  [[gnu::always_inline]] void read_common_member(uint8_t key) {
    switch (key) {
      case kTraceId:
        return set_trace(cursor_.value());
      case kSpanId:
        return read_id(span_.id);
      case kParentId:
        return read_id(span_.parent);
      case kName:
        return set_name(Owner::SpanRecord, cursor_.value());
      default:
        return cursor_.skip();
    }
  }
  void end_span();

  // Calls `read_members`, which returns the time, for each event in an array, if events are wanted.
  template <class ReadMembers>
  void read_events(ReadMembers&& read_members) {
    cursor_.elements([&] {
      if (!in_.options.with_events) {
        in_.sink.note(Note::SpanEvent);
        return cursor_.skip();
      }
      clear(values_of(Owner::Event));
      SpanEvent* event = store_.make_event(read_members(), values_of(Owner::Event).data());
      event->next = std::exchange(span_.events, event);
    });
  }

  void begin_resource() { clear(values_of(Owner::Resource)); }
  void set_service(const Scalar& name) { set(Owner::Resource, service_, name); }
  void end_resource(Resource& resource);

  // With `yielding`, a value that the field already has stays.
  void set_attribute(Owner owner, std::string_view key, const Scalar& value, bool yielding = false) {
    const Fields::Indices fields = in_.fields.with_key(key);
    if (!fields.empty() && value.present()) set_attribute(owner, fields, value, yielding);
  }

  int64_t nanoseconds(const Scalar& value, const char* key) {
    int64_t time = 0;
    return to_integer(value, time) ? time : no_time(value, key);
  }
  int64_t microseconds(const Scalar& value, const char* key) {
    int64_t time = 0;
    return microseconds_to_nanoseconds(value, time) ? time : no_time(value, key);
  }
  static SpanKind kind_named(std::string_view name);
  // For a key of another format for spans, which must not be skipped as if it held none.
  [[noreturn]] void refuse_foreign(std::string_view key, std::string_view format) const;
  void complain(std::string cause);
  bool has_complaint() const { return complaint_.has_value(); }

  const Reading& in_;
  SpanStore& store_;
  JsonCursor cursor_;
  SpanRecord span_;
  SpanStore::Trace* trace_ = nullptr;

 private:
  // Whether the format itself gives a field, so that no attribute does.
  enum class Given : uint8_t { Never, ToSpans, Always };

  std::vector<Value>& values_of(Owner owner) { return values_[static_cast<size_t>(owner)]; }
  void set(Owner owner, Fields::Indices fields, const Scalar& value);
  void set_attribute(Owner owner, Fields::Indices fields, const Scalar& value, bool yielding);
  int64_t no_time(const Scalar& value, const char* key);
  bool report_complaint(std::string_view about);

  Shapes attribute_shapes_{in_.options.vectors};
  Attribute attribute_;
  Scalar* attribute_columns_[2] = {&attribute_.key, &attribute_.value};
  uint32_t file_;
  Fields::Indices name_, service_;
  std::vector<Given> given_;
  std::vector<Value> values_[3];
  std::vector<uint32_t> span_fields_;  // those that were set; most spans have few of the wanted ones
  std::optional<InputError> complaint_;
  std::vector<SpanStore::Trace*> traces_of_document_;
  uint64_t spans_ = 0;
  bool in_span_ = false;
};

}  // namespace nwp::runtime
