#pragma once

#include <array>
#include <string>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/shapes.h"
#include "runtime/readers/spans/builder.h"

namespace nwp::runtime {

// What the span formats in JSON share: documents, attributes, times and recovery.
class SpanParser : public SpanBuilder {
 public:
  SpanParser(const Reading& reading, SpanStore& store, Origin origin = Origin::File);

  // Reads a file with a parser of this type, and any parts of it with more.
  template <class Parser>
  static bool read(const Reading& reading, SpanStore& store) {
    return Parser(reading, store).read_file([](const Reading& part, SpanStore& own) -> std::unique_ptr<SpanParser> {
      return std::make_unique<Parser>(part, own);
    });
  }

 protected:
  // The members that a span has in every format. 0 is an unknown key.
  enum CommonKey : uint8_t { kTraceId = 1, kSpanId, kParentId, kName, kFirstOwnKey };

  struct Attribute {
    Scalar key;
    Scalar value;
  };

  virtual void read_document() = 0;
  uint64_t line() const final { return cursor_.line(); }
  // Goes on with another text.
  void restart(ByteSource& text);

  // Calls `use(key, value)` for each object of an array. `read(attribute)` reads one whose shape is not known, and
  // returns whether its key and its value are all that matters in it.
  template <class Read, class Use>
  void for_each_attribute(Read&& read, Use&& use) {
    cursor_.elements([&] {
      cursor_.peek();
      if (attribute_shapes_.take(cursor_)) [[likely]] {
        return use(attribute_shapes_.values()[0], attribute_shapes_.values()[1]);
      }
      const uint64_t start = cursor_.offset();
      Attribute attribute;
      if (read(attribute))
        attribute_shapes_.offer({cursor_.text_since(start), std::array{attribute.key, attribute.value}});
      use(attribute.key, attribute.value);
    });
  }

  // The key of a map or an array may come after it, so what it holds is kept until set_nested_attributes.
  struct Nested {
    std::string suffix;  // of the attribute's key: empty, or such as ".a.b"
    Scalar value;
    bool is_element = false;  // of an array
  };
  // Each is called after a member or an element has been read, with the size that nested_ had before.
  void nest_member(size_t before, std::string_view key, const Scalar& value);
  void nest_element(size_t before, const Scalar& value);
  void set_nested_attributes(Owner owner, std::string_view key);
  // An attribute's value in plain JSON.
  Scalar read_plain_value(int level = 0);

  void begin_span() {
    cursor_.release();
    if (cursor_.peek() != '{') cursor_.fail_expected("a span, which is an object");
    SpanBuilder::begin_span(cursor_.line());
  }
  void read_id(SpanId& id) { set_id(id, cursor_.value()); }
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
        return set_name(Owner::Span, cursor_.value());
      default:
        return cursor_.skip();
    }
  }

  void read_dropped_count(Dropped what);

  // Calls `read_members`, which returns the time, for each event in an array, if events are wanted.
  template <class ReadMembers>
  void read_events(ReadMembers&& read_members) {
    cursor_.elements([&] { begin_log() ? end_log(read_members()) : cursor_.skip(); });
  }

  [[gnu::always_inline]] int64_t nanoseconds(const Scalar& value, const char* key) {
    int64_t time = 0;
    return recent_times_.convert(value, time) ? time : no_time(value, key);
  }
  int64_t microseconds(const Scalar& value, const char* key) {
    int64_t time = 0;
    return microseconds_to_nanoseconds(value, time) ? time : no_time(value, key);
  }
  static SpanKind kind_named(std::string_view name);
  // Reads a status code.
  bool is_error(const Scalar& code);
  // Warns if the value, which is the `error` or `errors` of a query's reply, says anything.
  void read_reply_errors();
  // For a key of another format for spans, which must not be skipped as if it held none.
  [[noreturn]] void refuse_foreign(std::string_view key, std::string_view format) const;

  JsonCursor cursor_;
  std::vector<Nested> nested_;

 private:
  class Part;
  using MakeParser = std::unique_ptr<SpanParser> (*)(const Reading&, SpanStore&);

  bool read_file(MakeParser make_parser);
  // Returns false if it was damaged.
  bool read_or_skip_document();
  int64_t no_time(const Scalar& value, const char* key);

  RecentTimes recent_times_;
  Shapes attribute_shapes_{in_.options.vectors};
};

}  // namespace nwp::runtime
