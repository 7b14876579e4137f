#include "runtime/json/cursor.h"
#include "runtime/readers/readers.h"
#include "runtime/readers/rows.h"

namespace nwp::runtime {
namespace {

class JsonReader {
 public:
  explicit JsonReader(const Reading& reading)
      : in_(reading),
        cursor_(reading.text, reading.options.limits, reading.options.window_bytes),
        values_(reading.fields.size()),
        open_(reading.fields) {}

  bool read() {
    uint64_t documents = 0;
    while (cursor_.next_document()) {
      cursor_.mark();
      const std::unique_ptr<TraceSink> trace = in_.sink.open({in_.file, concat(++documents)});
      try {
        read_document(*trace);
      } catch (InputError& error) {
        if (error.line == 0) error.line = cursor_.line();
        if (error.ends_file) throw;
        in_.sink.bad_record(error);
        for (; !closers_.empty(); closers_.pop_back()) open_.pop(values_);
        cursor_.skip_to_next_record();
        continue;
      }
      trace->finish();
    }
    return documents > 0;
  }

 private:
  void read_document(TraceSink& trace) {
    do {
      const bool opened = read_value(trace);
      if (opened && cursor_.peek() != closers_.back()) continue;
      while (!closers_.empty() && (cursor_.peek() == closers_.back() || !cursor_.take(','))) {
        cursor_.expect(closers_.back(), closers_.back() == '}' ? "',' or '}'" : "',' or ']'");
        closers_.pop_back();
        open_.pop(values_);
        trace.feed(EventKind::Return, values_.data(), cursor_.line());
      }
    } while (!closers_.empty());
  }

  // Reads a scalar or the opening of a container, with its key if it has one. Returns whether it opened one.
  bool read_value(TraceSink& trace) {
    cursor_.release();
    clear(values_);
    if (!closers_.empty() && closers_.back() == '}') {
      if (cursor_.peek() != '"') cursor_.fail_expected("a key in double quotes");
      set(name_, cursor_.value());
      cursor_.expect(':', "':' after the key");
    }
    const char first = cursor_.peek();
    if (first != '{' && first != '[') {
      set_scalar(cursor_.value());
      trace.feed(EventKind::Event, values_.data(), cursor_.line());
      return false;
    }
    if (closers_.size() >= in_.options.limits.depth) cursor_.fail(in_.options.limits.too_deep());
    cursor_.take(first);
    set(type_, Scalar::of(first == '{' ? "object" : "array"));
    closers_.push_back(first == '{' ? '}' : ']');
    open_.push(values_.data());
    trace.feed(EventKind::Call, values_.data(), cursor_.line());
    return true;
  }

  void set_scalar(const Scalar& value) {
    switch (value.type) {
      case Scalar::Type::Absent:
        return set(type_, Scalar::of("null"));
      case Scalar::Type::Bool:
        set(truth_, value);
        return set(type_, Scalar::of("bool"));
      case Scalar::Type::Integer:
      case Scalar::Type::Number:
        set(number_, value);
        return set(type_, Scalar::of("number"));
      default:
        set(text_, value);
        return set(type_, Scalar::of("string"));
    }
  }

  void set(Fields::Indices fields, const Scalar& value) { in_.fields.convert(fields, value, values_.data()); }

  const Reading& in_;
  JsonCursor cursor_;
  Fields::Indices name_ = in_.fields.with_key("name");
  Fields::Indices type_ = in_.fields.with_key("type");
  Fields::Indices text_ = in_.fields.with_key("text");
  Fields::Indices number_ = in_.fields.with_key("number");
  Fields::Indices truth_ = in_.fields.with_key("truth");
  std::vector<Value> values_;
  RowStack open_;
  std::vector<char> closers_;
};

}  // namespace

bool read_json(const Reading& reading) { return JsonReader(reading).read(); }

}  // namespace nwp::runtime
