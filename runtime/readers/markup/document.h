#pragma once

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
  void begin_element(std::string_view name, std::string_view name_space, uint64_t line);
  void add_attribute(std::string_view name, std::string_view value);
  // With `remembered`, close_element gives its return; without, that is left to end_tag.
  void open_element(bool remembered);
  bool wants_attributes() const { return wants_attributes_; }

  void close_element(uint64_t line);
  void end_tag(std::string_view name, uint64_t line);

  // `line_of_start` is asked only for the first piece of a run that is more than white space.
  template <class LineOfStart>
  void add_text(std::string_view piece, LineOfStart line_of_start) {
    if (!text_.empty()) keep_text(piece, line_of_start);
    if (text_line_ != 0) return;
    uint64_t line_feeds = 0;
    for (const char c : piece) {
      if (!is_space(c) && c != '\f') return begin_text(line_of_start() + line_feeds);
      line_feeds += c == '\n' ? 1 : 0;
    }
  }

  // Returns false if there was no event.
  bool finish();

 private:
  struct Attribute {
    std::string key;
    std::string value;
  };

  template <class LineOfStart>
  void keep_text(std::string_view piece, LineOfStart line_of_start) {
    run_ += piece;
    if (run_.size() > in_.options.limits.value_bytes)
      throw InputError{in_.options.limits.too_long("a text"), line_of_start()};
  }
  void begin_text(uint64_t line);
  void end_text();
  void feed_call();
  void feed_text(std::string_view name, std::string_view text, uint64_t line);
  void set(Fields::Indices fields, std::string_view text, uint64_t line);
  void feed(EventKind kind, uint64_t line);

  const Reading& in_;
  Fields::Indices name_, name_space_, text_;
  bool wants_attributes_;
  std::unique_ptr<TraceSink> trace_;
  std::vector<Value> values_;
  RowStack open_;
  std::string key_;
  std::vector<Attribute> attributes_;  // of the call not yet fed, if they are to be events
  uint64_t call_line_ = 0;
  bool call_remembered_ = false;
  std::vector<char> held_call_;  // its row, while it waits for its text
  Rows rows_;
  std::string run_;
  uint64_t text_line_ = 0;  // 0 while the run is all white space
};

}  // namespace nwp::runtime
