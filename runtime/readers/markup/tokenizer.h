#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/input/limits.h"
#include "runtime/readers/markup/html_text.h"

namespace nwp::runtime {

struct HtmlTag {
  struct Attribute {
    std::string name;
    std::string value;
  };

  std::string name;
  std::vector<Attribute> attributes;  // of a repeated name, the first
  uint64_t repeated_attributes = 0;
  uint64_t line = 0;
  bool is_end = false;
  bool self_closing = false;
  bool foreign = false;  // it is in SVG or MathML

  // A start tag that no end tag follows.
  bool is_whole_element() const;
};

// The tokenizer of the HTML standard (section 13.2.5), without comments and doctypes. A browser's tree builder tells
// its tokenizer when text is raw and when CDATA is allowed; here the start tags alone decide that.
class HtmlTokenizer {
 public:
  class Handler {
   public:
    virtual ~Handler() = default;
    virtual void on_tag(const HtmlTag& tag) = 0;
    // A run of text comes in pieces of any size.
    virtual void on_text(std::string_view piece, uint64_t line) = 0;
  };

  // `text` must be valid UTF-8.
  HtmlTokenizer(ByteSource& text, const Limits& limits, size_t window_bytes, Handler& handler)
      : in_(text, window_bytes), limits_(limits), handler_(handler) {}

  // Returns false if the input ends inside a tag, which is then dropped.
  bool run();

 private:
  // An open `svg` or `math`, or an element in one that holds HTML again.
  struct Island {
    std::string name;
    bool foreign;
  };

  void read_markup();
  void read_declaration();
  void skip_comment();
  void skip_past_bracket();
  void read_cdata();
  bool read_tag(bool is_end);
  void read_name(std::string& name, const HtmlText::Stops& stops);
  void read_attribute_value(std::string& value);
  void drop_repeated_attributes();
  void follow_islands();
  void read_raw_text(bool with_references);
  void read_script();
  bool tag_comes(std::string_view opening, std::string_view name);
  void skip_space();
  void pass_run(const HtmlText::Stops& stops);
  void pass_character(bool replace_null);
  void pass_reference();
  void append_run(std::string& to, const HtmlText::Stops& stops);
  bool in_foreign_content() const { return !islands_.empty() && islands_.back().foreign; }

  HtmlText in_;
  Limits limits_;
  Handler& handler_;
  HtmlTag tag_;
  std::string piece_;
  std::vector<Island> islands_;
  bool cut_off_ = false;
};

}  // namespace nwp::runtime
