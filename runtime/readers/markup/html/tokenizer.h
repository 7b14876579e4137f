#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/input/limits.h"
#include "runtime/readers/markup/html/names.h"
#include "runtime/readers/markup/html/text.h"

namespace nwp::runtime {

// Its texts are valid until the handler returns.
struct HtmlTag {
  struct Attribute {
    std::string_view name;
    std::string_view value;
  };

  std::string_view name;
  std::vector<Attribute> attributes;  // of a repeated name, the first
  uint64_t repeated_attributes = 0;
  uint64_t line = 0;
  bool is_end = false;
  bool self_closing = false;

  // `value` is in lower case, and matches in either.
  bool has(std::string_view attribute, std::string_view value) const;
};

// The tokenizer of the HTML standard (section 13.2.5).
class HtmlTokenizer {
 public:
  // How what follows a tag is read. All but the first and the last end at the tag's own end tag.
  enum class Content { Markup, TextWithReferences, RawText, Script, PlainText };

  // What follows the start tag of an HTML element of this name. `noscript` is left to the caller.
  static Content content_of(html::Name name);

  class Handler {
   public:
    virtual ~Handler() = default;
    virtual Content on_tag(const HtmlTag& tag) = 0;
    // A run of text comes in pieces of any size. A null character is a piece of its own.
    virtual void on_text(std::string_view piece, uint64_t line) = 0;
    virtual void on_comment() {}
    // `inside` is what lies between the keyword and the bracket.
    virtual void on_doctype(std::string_view /*inside*/) {}
    virtual bool allows_cdata() const = 0;
  };

  // `text` must be valid UTF-8.
  HtmlTokenizer(ByteSource& text, const Limits& limits, size_t window_bytes, Handler& handler)
      : in_(text, window_bytes), limits_(limits), handler_(handler) {}

  // Returns false if the input ends inside a tag, which is then dropped.
  bool run();

 private:
  void read_markup();
  void read_declaration();
  void read_doctype();
  void skip_comment();
  void skip_past_bracket();
  void read_cdata();
  bool read_plain_tag();
  bool read_tag();
  std::string_view read_name(const HtmlText::Stops& stops);
  std::string_view read_attribute_value();
  void drop_repeated_attributes();
  void read_raw_text(Content content);
  void read_script();
  bool tag_comes(std::string_view opening, std::string_view name);
  void skip_space();
  void pass_run(const HtmlText::Stops& stops);
  void pass_character(bool replace_null);
  void pass_reference();
  void append_run(std::string& to, const HtmlText::Stops& stops);

  HtmlText in_;
  Limits limits_;
  Handler& handler_;
  HtmlTag tag_;
  std::deque<std::string> tag_texts_;  // of a tag that is not plain
  std::string piece_;
  bool cut_off_ = false;
};

}  // namespace nwp::runtime
