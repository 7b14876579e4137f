#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runtime/readers/markup/html/open_elements.h"
#include "runtime/readers/markup/html/tokenizer.h"
#include "runtime/readers/markup/html/tree.h"

namespace nwp::runtime::html {

// The tree construction of the HTML standard (section 13.2.6), for a whole page with scripting on. Each insertion mode
// is a function of the same name, which takes one token, and each follows the order of the standard's text.
//
// In `<b>1<p>2</b>3`, the end tag moves `p` out of `b` and puts a copy of `b` around "2". A token can so change what
// came long before it, which is why no event is given until the page has ended.
//
// Comments, doctypes and parse errors leave nothing in the tree. No search or copy is made without spending Work.
class Builder final : public HtmlTokenizer::Handler {
 public:
  Builder(Tree& tree, const Limits& limits) : tree_(tree), work_(limits), open_(work_) {}

  // Ends the page, and gives its `html` element.
  const Node& finish();
  uint64_t line() const { return line_; }

 private:
  using Content = HtmlTokenizer::Content;

  struct Token {
    // Text starts with something other than white space.
    enum Kind { Start, End, Blank, Text, Null, Eof };

    Kind kind;
    Name name = known("#other");
    const HtmlTag* tag = nullptr;  // null if the tag is implied
    std::string_view text;

    template <Words names>
    bool starts() const {
      return kind == Start && is<names>(name);
    }
    template <Words names>
    bool ends() const {
      return kind == End && is<names>(name);
    }
    bool is_characters() const { return kind == Blank || kind == Text || kind == Null; }
    bool belongs_in_head() const {
      return starts<"base basefont bgsound link meta noframes script style template title">();
    }
  };

  using Mode = void (Builder::*)(const Token&);

  // An entry in the list of active formatting elements.
  struct Formatting {
    Node* element = nullptr;  // null for a marker
    std::string attributes;   // the same for elements with the same ones
  };

  // builder.cpp: tokens, and the insertion of nodes
  Content on_tag(const HtmlTag& tag) override;
  void on_text(std::string_view piece, uint64_t line) override;
  void on_comment() override { end_characters(); }
  void on_doctype(std::string_view inside) override;
  bool allows_cdata() const override;
  void end_characters();
  void dispatch(const Token& token);
  void process(const Token& token) { (this->*mode_)(token); }
  void reprocess(Mode mode, const Token& token) { (this->*(mode_ = mode))(token); }
  Slot slot_in(Node* target) const;
  Node* insert(const Token& token, Space space = Space::Html);
  Node* insert_implied(Name name) { return insert({Token::Start, name}); }
  void insert_void(const Token& token);
  void insert_raw_text_element(const Token& token);
  void insert_text(const Token& token);
  void close(Node* element);
  void reset_mode();

  // outside_body.cpp
  void initial(const Token& token);
  void before_html(const Token& token);
  void before_head(const Token& token);
  void in_head(const Token& token);
  void after_head(const Token& token);
  void in_raw_text(const Token& token);
  void in_template(const Token& token);
  void close_template();
  void after_body(const Token& token);
  void in_frameset(const Token& token);
  void after_frameset(const Token& token);
  void after_after_frameset(const Token& token);

  // in_body.cpp
  void in_body(const Token& token);
  void start_in_body(const Token& token);
  bool start_page_part(const Token& token);
  bool start_block(const Token& token);
  void start_list_item(const Token& token);
  void start_inline(const Token& token);
  void end_in_body(const Token& token);
  void end_form();
  void end_other(Name name);
  void close_paragraph();

  // formatting.cpp
  void start_formatting(const Token& token);
  void reopen_formatting() {
    if (!active_.empty() && active_.back().element != nullptr && !active_.back().element->is_open) copy_formatting();
  }
  void copy_formatting();
  Node* last_active(Name name);
  size_t active_index(const Node* element);
  void deactivate(size_t index);
  void renew(size_t index);
  void clear_to_marker();
  void adopt(Name name);
  void adopt_block(Node* formatting, size_t index, size_t block_index);

  // in_table.cpp
  void in_table(const Token& token);
  void start_in_table(const Token& token);
  void characters_in_table(const Token& token);
  void foster(const Token& token);
  void in_caption(const Token& token);
  void in_column_group(const Token& token);
  void in_table_body(const Token& token);
  void in_row(const Token& token);
  void in_cell(const Token& token);

  // foreign.cpp
  bool is_for_foreign_content(const Token& token) const;
  void in_foreign_content(const Token& token);
  void insert_foreign(const Token& token, Space space);

  Tree& tree_;
  Work work_;
  OpenElements open_;
  std::vector<Formatting> active_;
  Mode mode_ = &Builder::initial;
  Mode mode_after_text_ = nullptr;
  std::vector<Mode> template_modes_;
  Node* head_ = nullptr;
  Node* form_ = nullptr;
  Content content_ = Content::Markup;
  uint32_t line_ = 1;
  uint64_t tokens_ = 0;
  Name ending_ = known("#other");  // of the end tag at hand
  bool quirks_ = true;
  bool frameset_ok_ = true;
  bool fostering_ = false;
  bool skips_line_feed_ = false;
  // A run of characters in a table stays in it only if all of it is white space.
  std::string table_blanks_;
  bool table_run_has_text_ = false;
};

// Whether a doctype, given by what follows its keyword, asks for quirks mode.
bool is_quirky(std::string_view doctype);

}  // namespace nwp::runtime::html
