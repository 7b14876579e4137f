#include "runtime/readers/markup/html/builder.h"

#include <utility>

namespace nwp::runtime::html {

Builder::Content Builder::on_tag(const HtmlTag& tag) {
  end_characters();
  line_ = tag.line;
  const Name name = tree_.names().of(tag.name);
  if (tag.is_end) ending_ = name;
  dispatch({tag.is_end ? Token::End : Token::Start, name, &tag});
  ending_ = known("#other");
  return std::exchange(content_, Content::Markup);
}

void Builder::on_text(std::string_view piece, uint64_t line) {
  line_ = line;
  if (std::exchange(skips_line_feed_, false) && piece.starts_with('\n')) piece.remove_prefix(1);
  size_t blanks = 0;
  while (blanks < piece.size() && (is_space(piece[blanks]) || piece[blanks] == '\f')) ++blanks;
  if (blanks > 0) dispatch({.kind = Token::Blank, .text = piece.substr(0, blanks)});
  if (blanks < piece.size())
    dispatch({.kind = piece[blanks] == '\0' ? Token::Null : Token::Text, .text = piece.substr(blanks)});
}

void Builder::on_doctype(std::string_view inside) {
  end_characters();
  if (mode_ != &Builder::initial) return;
  quirks_ = is_quirky(inside);
  mode_ = &Builder::before_html;
}

bool Builder::allows_cdata() const { return open_.size() > 0 && open_.current()->space != Space::Html; }

const Node& Builder::finish() {
  end_characters();
  // The end of the file closes the open templates one by one, and is then for the mode around them.
  if (mode_ == &Builder::in_raw_text) process({Token::Eof});
  while (open_.has(known("template"))) close_template();
  process({Token::Eof});
  return *open_[0];
}

void Builder::end_characters() {
  skips_line_feed_ = false;
  table_run_has_text_ = false;
  if (table_blanks_.empty()) return;
  insert_text({.kind = Token::Blank, .text = table_blanks_});
  table_blanks_.clear();
}

void Builder::dispatch(const Token& token) {
  ++tokens_;
  work_.allow_for_token();
  if (open_.size() > 0 && open_.current()->space != Space::Html && is_for_foreign_content(token))
    return in_foreign_content(token);
  process(token);
}

// What does not belong in a table is put before it.
Slot Builder::slot_in(Node* target) const {
  if (!fostering_ || !is<"table tbody tfoot thead tr">(target->role)) return {target};
  Node* table = open_[open_.innermost([](const Node& node) { return is<"table template">(node.role); })];
  return is<"table">(table->role) ? Slot{table->parent, table} : Slot{table};
}

Node* Builder::insert(const Token& token, Space space) {
  Node* element = tree_.make_element(token.name, space, token.tag, line_);
  if (open_.size() > 0) Tree::move(element, slot_in(open_.current()));
  open_.push(element);
  return element;
}

void Builder::insert_void(const Token& token) {
  insert(token);
  open_.pop();
}

void Builder::insert_raw_text_element(const Token& token) {
  insert(token);
  content_ = is<"noscript">(token.name) ? Content::RawText : HtmlTokenizer::content_of(token.name);
  mode_after_text_ = std::exchange(mode_, &Builder::in_raw_text);
}

void Builder::insert_text(const Token& token) {
  tree_.add_text(slot_in(open_.current()), token.text, token.kind == Token::Blank, line_);
}

// With all that is open inside it.
void Builder::close(Node* element) {
  if (element->name == ending_) element->end_line = line_;
  open_.pop_through(element);
}

void Builder::reset_mode() {
  const Name role =
      open_[open_.innermost([](const Node& node) {
        return is<"td th tr tbody thead tfoot caption colgroup table template head body frameset">(node.role);
      })]->role;
  mode_ = is<"td th">(role)               ? &Builder::in_cell
          : is<"tr">(role)                ? &Builder::in_row
          : is<"tbody thead tfoot">(role) ? &Builder::in_table_body
          : is<"caption">(role)           ? &Builder::in_caption
          : is<"colgroup">(role)          ? &Builder::in_column_group
          : is<"table">(role)             ? &Builder::in_table
          : is<"template">(role)          ? template_modes_.back()
          : is<"head">(role)              ? &Builder::in_head
          : is<"body">(role)              ? &Builder::in_body
          : is<"frameset">(role)          ? &Builder::in_frameset
                                          : &Builder::after_head;
}

}  // namespace nwp::runtime::html
