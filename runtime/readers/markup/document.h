#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/readers/readers.h"
#include "runtime/readers/rows.h"

namespace nwp::runtime {

// Turns the elements and text of an XML or HTML file into the events of its one trace. It holds back only what a
// wanted field depends on: with a `text` field, a call waits for its first child and a run of text for its end.
class Document {
 public:
  explicit Document(const Reading& reading);

  // An element starts with these three calls. The views must be valid until the last of them returns.
  void begin_element(std::string_view name, std::string_view name_space, uint64_t line) {
    end_text();
    call_line_ = line;
    clear(values_);
    set(name_, name, line);
    if (!name_space.empty()) set(name_space_, name_space, line);
  }
  void add_attribute(std::string_view name, std::string_view value);
  // With `remembered`, close_element gives its return; without, that is left to end_tag.
  void open_element(bool remembered) {
    call_remembered_ = remembered;
    text_.empty() ? feed_call() : hold_call();
  }
  // If any wanted attribute has a prefix, every initial may be wanted.
  bool may_want_attribute(char initial) const { return wanted_initials_[static_cast<uint8_t>(initial)]; }
  bool wants_text() const { return !text_.empty(); }

  void close_element(uint64_t line) {
    end_text();
    open_.pop(values_);
    feed(EventKind::Return, line);
  }
  void end_tag(std::string_view name, uint64_t line);

  // `line_of_start` is asked only for the first piece of a run that is more than white space.
  template <class LineOfStart>
  void add_text(std::string_view piece, LineOfStart line_of_start) {
    run_bytes_ += piece.size();
    if (run_bytes_ > most_bytes_)
      throw InputError{in_.options.limits.too_long("a text"), text_line_ != 0 ? text_line_ : line_of_start()};
    if (!text_.empty()) run_ += piece;
    if (text_line_ != 0) return;
    uint64_t line_feeds = 0;
    for (const char c : piece) {
      if (!is_space(c) && c != '\f') return begin_text(line_of_start() + line_feeds);
      line_feeds += c == '\n' ? 1 : 0;
    }
  }

  // Takes a line end as text, if that needs no more than counting it.
  bool skips_line_end() {
    if (!text_.empty() || run_bytes_ == most_bytes_) return false;
    ++run_bytes_;
    return true;
  }

  // Returns false if there was no event.
  bool finish();

 private:
  struct Attribute {
    std::string key;
    std::string value;
  };

  void begin_text(uint64_t line);
  void end_text() {
    if (!text_.empty()) feed_held();
    text_line_ = 0;
    run_bytes_ = 0;
  }
  void hold_call();
  void feed_held();
  void feed_call() {
    if (call_remembered_) open_.push(values_.data());
    feed(EventKind::Call, call_line_);
    if (!attributes_.empty()) feed_attributes();
  }
  void feed_attributes();
  void feed_text(std::string_view name, std::string_view text, uint64_t line);
  void feed(EventKind kind, uint64_t line) {
    if (!trace_) open_trace();
    trace_->feed(kind, values_.data(), line);
  }
  void open_trace();

  [[gnu::always_inline]] void set(Fields::Indices fields, std::string_view text, uint64_t line) {
    for (const uint32_t field : fields) {
      if (in_.fields[field].type == FieldType::String) {
        values_[field] = {.text = text.begin(), .size = static_cast<uint32_t>(text.size()), .present = 1};
      } else if (in_.fields[field].type == FieldType::Int && to_short_integer(text, values_[field].integer)) {
        values_[field].present = 1;
      } else {
        convert(field, text, line);
      }
    }
  }
  void convert(uint32_t field, std::string_view text, uint64_t line);

  const Reading& in_;
  Fields::Indices name_, name_space_, text_;
  KeyMap attribute_names_;
  std::vector<Fields::Indices> attribute_fields_ = {{}};  // by number in attribute_names_
  std::array<bool, 256> wanted_initials_ = {};
  std::unique_ptr<TraceSink> trace_;
  std::vector<Value> values_;
  RowStack open_;
  std::vector<Attribute> attributes_;  // of the call not yet fed, if they are to be events
  uint64_t call_line_ = 0;
  bool call_remembered_ = false;
  std::vector<char> held_call_;  // its row, while it waits for its text
  Rows rows_;
  std::string run_;  // only if its text is wanted
  uint64_t run_bytes_ = 0;
  uint64_t most_bytes_ = in_.options.limits.value_bytes;
  uint64_t text_line_ = 0;  // 0 while the run is all white space
};

}  // namespace nwp::runtime
