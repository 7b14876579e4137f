#include "runtime/readers/markup/document.h"
#include "runtime/readers/markup/html/tokenizer.h"

namespace nwp::runtime {
namespace {

// With no tree to ask, the start tags alone say where text is raw and where CDATA is allowed.
class TagsReader final : public HtmlTokenizer::Handler {
 public:
  explicit TagsReader(const Reading& reading) : in_(reading), document_(reading) {}

  bool read() {
    if (!HtmlTokenizer(in_.text, in_.options.limits, in_.options.window_bytes, *this).run())
      in_.sink.note(Note::UnfinishedTag);
    return document_.finish();
  }

 private:
  // An open `svg` or `math`, or an element in one that holds HTML again.
  struct Island {
    html::Name name;
    bool foreign;
  };

  HtmlTokenizer::Content on_tag(const HtmlTag& tag) override {
    const html::Name name = html::known_name(tag.name);
    const bool may_hold_text = !tag.is_end && !tag.self_closing && !in_foreign_content();
    tag.is_end ? document_.end_tag(tag.name, tag.line) : feed_start_tag(tag, name);
    follow_islands(tag, name);
    return may_hold_text ? HtmlTokenizer::content_of(name) : HtmlTokenizer::Content::Markup;
  }

  void feed_start_tag(const HtmlTag& tag, html::Name name) {
    in_.sink.note(Note::RepeatedAttribute, tag.repeated_attributes);
    document_.begin_element(tag.name, {}, tag.line);
    for (const auto& [key, value] : tag.attributes) {
      if (document_.may_want_attribute(key[0])) document_.add_attribute(key, value);
    }
    const bool whole =
        tag.self_closing ||
        html::is<"area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr">(
            name);
    document_.open_element(whole);
    if (whole) document_.close_element(tag.line);
  }

  void follow_islands(const HtmlTag& tag, html::Name name) {
    using html::is;
    if (in_foreign_content() && (tag.is_end ? is<"p br">(name) : html::leaves_foreign_content(name))) {
      while (in_foreign_content()) islands_.pop_back();
    } else if (tag.is_end) {
      // An end tag may leave out that of a `title` or the like inside it.
      if (islands_.size() > 1 && !islands_.back().foreign && islands_.end()[-2].name == name) islands_.pop_back();
      if (!islands_.empty() && islands_.back().name == name) islands_.pop_back();
    } else if (!tag.self_closing) {
      const bool holds_html =
          in_foreign_content() &&
          (is<"svg">(islands_.back().name) ? is<"foreignobject desc title">(name) : is<"mi mo mn ms mtext">(name));
      if (holds_html || is<"svg math">(name)) islands_.push_back({name, !holds_html});
      if (islands_.size() > in_.options.limits.depth) throw InputError{in_.options.limits.too_deep(), tag.line};
    }
  }

  bool in_foreign_content() const { return !islands_.empty() && islands_.back().foreign; }
  bool allows_cdata() const override { return in_foreign_content(); }

  void on_text(std::string_view piece, uint64_t line) override {
    document_.add_text(piece, [line] { return line; });
  }

  const Reading& in_;
  Document document_;
  std::vector<Island> islands_;
};

}  // namespace

bool read_tags(const Reading& reading) { return TagsReader(reading).read(); }

}  // namespace nwp::runtime
