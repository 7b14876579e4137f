// The insertion modes of tables.
#include "runtime/readers/markup/html/builder.h"

namespace nwp::runtime::html {

void Builder::in_table(const Token& token) {
  if (token.is_characters() && is<"table tbody template tfoot thead tr">(open_.current()->role))
    return characters_in_table(token);
  if (token.starts<"table">() || token.ends<"table">()) {
    Node* table = open_.in_scope(token.name, Scope::Table);
    if (table == nullptr) return;
    close(table);
    reset_mode();
    if (token.kind == Token::Start) process(token);
  } else if (token.kind == Token::Start) {
    start_in_table(token);
  } else if (token.ends<"template">()) {
    in_head(token);
  } else if (!token.ends<"body caption col colgroup html tbody td tfoot th thead tr">()) {
    foster(token);
  }
}

void Builder::start_in_table(const Token& token) {
  const Name name = token.name;
  if (is<"caption colgroup col tbody tfoot thead td th tr">(name)) {
    open_.pop_down_to<"table template html">();
    if (is<"caption">(name)) active_.emplace_back();
    mode_ = is<"caption">(name)        ? &Builder::in_caption
            : is<"colgroup col">(name) ? &Builder::in_column_group
                                       : &Builder::in_table_body;
    if (!is<"col td th tr">(name)) return void(insert(token));
    insert_implied(is<"col">(name) ? known("colgroup") : known("tbody"));
    process(token);
  } else if (is<"style script template">(name)) {
    in_head(token);
  } else if (is<"input">(name) && token.tag->has("type", "hidden")) {
    insert_void(token);
  } else if (!is<"form">(name)) {
    foster(token);
  } else if (form_ == nullptr && !open_.has(known("template"))) {
    insert(token);
    form_ = open_.pop();
  }
}

// The mode "in table text". Only white space waits, and end_characters inserts it if no text has come.
void Builder::characters_in_table(const Token& token) {
  if (token.kind == Token::Null) return;
  if (token.kind == Token::Blank && !table_run_has_text_) {
    table_blanks_ += token.text;
    return;
  }
  if (!table_blanks_.empty()) foster({.kind = Token::Blank, .text = table_blanks_});
  table_blanks_.clear();
  table_run_has_text_ = true;
  foster(token);
}

void Builder::foster(const Token& token) {
  fostering_ = true;
  in_body(token);
  fostering_ = false;
}

void Builder::in_caption(const Token& token) {
  if (token.starts<"caption col colgroup tbody td tfoot th thead tr">() || token.ends<"caption table">()) {
    Node* caption = open_.in_scope(known("caption"), Scope::Table);
    if (caption == nullptr) return;
    close(caption);
    clear_to_marker();
    mode_ = &Builder::in_table;
    if (!token.ends<"caption">()) process(token);
  } else if (!token.ends<"body col colgroup html tbody td tfoot th thead tr">()) {
    in_body(token);
  }
}

void Builder::in_column_group(const Token& token) {
  if (token.kind == Token::Blank) return insert_text(token);
  if (token.starts<"html template">() || token.ends<"template">()) return in_body(token);
  if (token.starts<"col">()) return insert_void(token);
  if (token.ends<"col">() || !is<"colgroup">(open_.current()->role)) return;
  close(open_.current());
  mode_ = &Builder::in_table;
  if (!token.ends<"colgroup">()) process(token);
}

void Builder::in_table_body(const Token& token) {
  if (token.starts<"tr td th">()) {
    open_.pop_down_to<"tbody tfoot thead template html">();
    mode_ = &Builder::in_row;
    if (is<"tr">(token.name)) return void(insert(token));
    insert_implied(known("tr"));
    process(token);
  } else if (token.starts<"caption col colgroup tbody tfoot thead">() || token.ends<"table tbody tfoot thead">()) {
    Node* section = open_.find_in(Scope::Table, [](const Node& node) { return is<"tbody tfoot thead">(node.role); });
    const bool only_closes = token.ends<"tbody tfoot thead">();
    if (section == nullptr || (only_closes && section->name != token.name)) return;
    close(section);
    mode_ = &Builder::in_table;
    if (!only_closes) process(token);
  } else {
    in_table(token);
  }
}

void Builder::in_row(const Token& token) {
  if (token.starts<"td th">()) {
    open_.pop_down_to<"tr template html">();
    insert(token);
    mode_ = &Builder::in_cell;
    active_.emplace_back();
  } else if (token.starts<"caption col colgroup tbody tfoot thead tr">() ||
             token.ends<"tr table tbody tfoot thead">()) {
    if (token.ends<"tbody tfoot thead">() && open_.in_scope(token.name, Scope::Table) == nullptr) return;
    Node* row = open_.in_scope(known("tr"), Scope::Table);
    if (row == nullptr) return;
    close(row);
    mode_ = &Builder::in_table_body;
    if (!token.ends<"tr">()) process(token);
  } else {
    in_table(token);
  }
}

void Builder::in_cell(const Token& token) {
  if (token.ends<"td th table tbody tfoot thead tr">()) {
    if (open_.in_scope(token.name, Scope::Table) == nullptr) return;
  } else if (!token.starts<"caption col colgroup tbody td tfoot th thead tr">()) {
    if (!token.ends<"body caption col colgroup html">()) in_body(token);
    return;
  }
  open_.pop_down_to<"td th">();
  close(open_.current());
  clear_to_marker();
  mode_ = &Builder::in_row;
  if (!token.ends<"td th">()) process(token);
}

}  // namespace nwp::runtime::html
