// The insertion modes before and after the body, and those of templates and framesets.
#include "runtime/readers/markup/html/builder.h"

namespace nwp::runtime::html {

void Builder::initial(const Token& token) {
  if (token.kind != Token::Blank) reprocess(&Builder::before_html, token);
}

void Builder::before_html(const Token& token) {
  if (token.kind == Token::Blank || (token.kind == Token::End && !token.ends<"head body html br">())) return;
  mode_ = &Builder::before_head;
  if (token.starts<"html">()) return void(insert(token));
  insert_implied(known("html"));
  process(token);
}

void Builder::before_head(const Token& token) {
  if (token.kind == Token::Blank || (token.kind == Token::End && !token.ends<"head body html br">())) return;
  if (token.starts<"html">()) return in_body(token);
  mode_ = &Builder::in_head;
  head_ = token.starts<"head">() ? insert(token) : insert_implied(known("head"));
  if (!token.starts<"head">()) process(token);
}

void Builder::in_head(const Token& token) {
  if (token.kind == Token::Blank) return insert_text(token);
  if (token.starts<"html">()) return in_body(token);
  if (token.starts<"base basefont bgsound link meta">()) return insert_void(token);
  if (token.starts<"title noscript noframes style script">()) return insert_raw_text_element(token);
  if (token.starts<"template">()) {
    insert(token);
    active_.emplace_back();
    frameset_ok_ = false;
    return template_modes_.push_back(mode_ = &Builder::in_template);
  }
  if (token.ends<"template">() && open_.has(token.name)) return close_template();
  if (token.starts<"head">() || (token.kind == Token::End && !token.ends<"head body html br">())) return;
  close(open_.current());
  mode_ = &Builder::after_head;
  if (!token.ends<"head">()) process(token);
}

void Builder::after_head(const Token& token) {
  if (token.kind == Token::Blank) return insert_text(token);
  if (token.starts<"html">()) return in_body(token);
  if (token.starts<"body frameset">()) {
    insert(token);
    frameset_ok_ = false;
    mode_ = is<"body">(token.name) ? &Builder::in_body : &Builder::in_frameset;
  } else if (token.belongs_in_head()) {
    open_.push(head_);
    in_head(token);
    open_.erase(open_.index_of(head_));
  } else if (!token.starts<"head">() && (token.kind != Token::End || token.ends<"body html br">())) {
    insert_implied(known("body"));
    frameset_ok_ = true;
    reprocess(&Builder::in_body, token);
  }
}

// The only tag that can come is the element's end tag.
void Builder::in_raw_text(const Token& token) {
  if (token.is_characters()) return insert_text(token);
  close(open_.current());
  mode_ = mode_after_text_;
}

void Builder::in_template(const Token& token) {
  if (token.is_characters()) return in_body(token);
  if (token.belongs_in_head() || token.ends<"template">()) return in_head(token);
  if (token.kind != Token::Start) return;
  template_modes_.back() = is<"caption colgroup tbody tfoot thead">(token.name) ? &Builder::in_table
                           : is<"col">(token.name)                              ? &Builder::in_column_group
                           : is<"tr">(token.name)                               ? &Builder::in_table_body
                           : is<"td th">(token.name)                            ? &Builder::in_row
                                                                                : &Builder::in_body;
  reprocess(template_modes_.back(), token);
}

void Builder::close_template() {
  open_.pop_down_to<"template">();
  close(open_.current());
  clear_to_marker();
  template_modes_.pop_back();
  reset_mode();
}

// This is "after after body" too, since the two differ only in where comments go.
void Builder::after_body(const Token& token) {
  if (token.kind == Token::Blank || token.starts<"html">()) return in_body(token);
  if (token.ends<"html">()) {
    open_[0]->end_line = line_;
  } else {
    reprocess(&Builder::in_body, token);
  }
}

// A frameset takes no text but white space, which is no event.
void Builder::in_frameset(const Token& token) {
  if (token.starts<"frameset">()) return void(insert(token));
  if (token.starts<"frame">()) return insert_void(token);
  if (token.starts<"html noframes">()) return in_body(token);
  if (!token.ends<"frameset">()) return;
  close(open_.current());
  if (!is<"frameset">(open_.current()->role)) mode_ = &Builder::after_frameset;
}

void Builder::after_frameset(const Token& token) {
  if (token.starts<"html noframes">()) return in_body(token);
  if (!token.ends<"html">()) return;
  open_[0]->end_line = line_;
  mode_ = &Builder::after_after_frameset;
}

void Builder::after_after_frameset(const Token& token) {
  if (token.starts<"html noframes">()) return in_body(token);
  if (token.text.find_first_of(" \t\n\f\r") != std::string_view::npos) reopen_formatting();
}

}  // namespace nwp::runtime::html
