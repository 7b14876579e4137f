#include "runtime/readers/markup/document.h"
#include "runtime/readers/markup/tokenizer.h"

namespace nwp::runtime {
namespace {

class TagsReader final : public HtmlTokenizer::Handler {
 public:
  explicit TagsReader(const Reading& reading) : in_(reading), document_(reading) {}

  bool read() {
    if (!HtmlTokenizer(in_.text, in_.options.limits, in_.options.window_bytes, *this).run())
      in_.sink.note(Note::UnfinishedTag);
    return document_.finish();
  }

 private:
  void on_tag(const HtmlTag& tag) override {
    if (tag.is_end) return document_.end_tag(tag.name, tag.line);
    in_.sink.note(Note::RepeatedAttribute, tag.repeated_attributes);
    document_.begin_element(tag.name, {}, tag.line);
    for (const auto& [name, value] : tag.attributes) {
      if (document_.may_want_attribute(name[0])) document_.add_attribute(name, value);
    }
    const bool whole = tag.is_whole_element();
    document_.open_element(whole);
    if (whole) document_.close_element(tag.line);
  }

  void on_text(std::string_view piece, uint64_t line) override {
    document_.add_text(piece, [line] { return line; });
  }

  const Reading& in_;
  Document document_;
};

}  // namespace

bool read_tags(const Reading& reading) { return TagsReader(reading).read(); }

}  // namespace nwp::runtime
