#include "runtime/readers/mixed_lines.h"

#include "runtime/json/cursor.h"

namespace nwp::runtime {
namespace {

constexpr size_t kNoPosition = std::string_view::npos;
constexpr std::string_view kBlanks = " \t\r\n";

// White space and the codes that reset a terminal's colours.
bool is_invisible(std::string_view text) {
  for (size_t at = text.find_first_not_of(kBlanks); at != kNoPosition; at = text.find_first_not_of(kBlanks, at + 1)) {
    if (text.substr(at, 2) != "\x1B[") return false;
    at = text.find_first_not_of("0123456789;", at + 2);
    if (at == kNoPosition || text[at] != 'm') return false;
  }
  return true;
}

class MixedLines final : public ByteSource {
 public:
  MixedLines(std::unique_ptr<Lookahead> text, const Limits& limits, Sink& sink)
      : text_(std::move(text)), limits_(limits), sink_(sink) {}

  size_t read(char* into, size_t capacity) override {
    if (given_ == ready_.size()) {
      ready_.clear();
      given_ = 0;
      take_line();
      // A line that opens a block looks at the next, and so may wait.
      while (ready_.size() < capacity && text_->peek(0).find('\n') != kNoPosition &&
             opening_column(line_from(0)) == kNoPosition) {
        take_line();
      }
    }
    const size_t count = ready_.copy(into, capacity, given_);
    given_ += count;
    return count;
  }

 private:
  // With its line feed. It is valid until the next call.
  std::string_view line_from(size_t start) {
    for (size_t searched = start;;) {
      const std::string_view text = text_->peek(searched + 1);
      const size_t end = text.find('\n', searched);
      if (std::min(end, text.size()) - start > limits_.value_bytes) fail_stream(limits_.too_long("a line"));
      if (end != kNoPosition) return text.substr(start, end + 1 - start);
      if (text.size() == searched) return text.substr(start);
      searched = text.size();
    }
  }

  static size_t opening_column(std::string_view line) {
    const size_t last = line.find_last_not_of(kBlanks);
    return last != kNoPosition && line[last] == '{' && line.find('{') == last ? last : kNoPosition;
  }

  // A pretty-printed object, each of whose lines has a prefix of one width.
  void look_for_block() {
    const std::string_view line = line_from(0);
    const size_t column = opening_column(line);
    if (column == kNoPosition) return;
    const std::string_view next = line_from(line.size());
    for (const size_t margin : {size_t{0}, column}) {
      const size_t key = next.find_first_not_of(" \t", margin);
      if (key == kNoPosition || key == margin || next[key] != '"') continue;
      margin_ = margin;
      ready_ += "{\n";
      return text_->skip(line_from(0).size());
    }
  }

  void take_line() {
    if (margin_ == kNoPosition) look_for_block();
    const std::string_view line = line_from(0);
    text_->skip(line.size());
    if (margin_ != kNoPosition) {
      const std::string_view rest =
          line.size() > margin_ ? line.substr(margin_) : line.substr(line.size() - line.ends_with('\n'));
      ready_ += rest;
      if (rest.starts_with('}')) margin_ = kNoPosition;
      return;
    }
    if (!is_invisible(line)) take_object(line);
    if (line.ends_with('\n')) ready_ += '\n';
  }

  void take_object(std::string_view line) {
    padded_.assign(line).append(Window::kPadding, '\0');
    for (size_t start = line.find('{'); start != kNoPosition; start = line.find('{', start + 1)) {
      const size_t key = line.find_first_not_of(" \t", start + 1);
      if (key == kNoPosition || line[key] != '"') continue;
      const size_t size = size_of_object({padded_.data() + start, line.size() - start});
      // What follows is inside a record, and must not be taken for one.
      if (size == 0) return sink_.note(Note::BrokenLine);
      const std::string_view after = line.substr(start + size);
      if (is_invisible(after)) {
        ready_ += line.substr(start, size);
        return;
      }
      if (after.starts_with("{\"")) {
        ready_ += line.substr(start, size);
      } else if (start == 0) {
        return sink_.note(Note::BrokenLine);
      }
      start += size - 1;
    }
    sink_.note(Note::TextLine);
  }

  // 0 if it is malformed. `text` is padded.
  size_t size_of_object(std::string_view text) const {
    if (const char* end = quick_skip(text.begin()).end) return end - text.begin();
    MemorySource source(text);
    JsonCursor cursor(source, limits_, 4096);
    try {
      cursor.skip();
    } catch (const InputError&) {
      return 0;
    }
    return cursor.offset();
  }

  std::unique_ptr<Lookahead> text_;
  Limits limits_;
  Sink& sink_;
  std::string ready_;
  size_t given_ = 0;
  std::string padded_;
  size_t margin_ = kNoPosition;  // the width of the prefix, while in a block
};

}  // namespace

std::unique_ptr<ByteSource> json_of_mixed_lines(std::unique_ptr<Lookahead> text, const Limits& limits, Sink& sink) {
  return std::make_unique<MixedLines>(std::move(text), limits, sink);
}

}  // namespace nwp::runtime
