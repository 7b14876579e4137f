// The insertion mode "in body", apart from its formatting elements.
#include <utility>

#include "runtime/readers/markup/html/builder.h"

namespace nwp::runtime::html {
namespace {

bool is_plain_block(Name name) {
  return is<
      "address article aside blockquote center details dialog dir div dl fieldset figcaption figure footer header "
      "hgroup listing main menu nav ol pre search section summary ul">(name);
}

}  // namespace

void Builder::in_body(const Token& token) {
  if (token.kind == Token::Start) return start_in_body(token);
  if (token.kind == Token::End) return end_in_body(token);
  if (token.kind == Token::Null || token.kind == Token::Eof) return;
  reopen_formatting();
  insert_text(token);
  if (token.kind == Token::Text) frameset_ok_ = false;
}

void Builder::start_in_body(const Token& token) {
  if (token.belongs_in_head()) return in_head(token);
  if (is_formatting(token.name)) return start_formatting(token);
  if (is<"caption col colgroup frame head tbody td tfoot th thead tr">(token.name)) return;
  if (!start_block(token) && !start_page_part(token)) start_inline(token);
}

// Returns false if the tag is not that of a block.
bool Builder::start_block(const Token& token) {
  const Name name = token.name;
  if (is<"li dd dt">(name)) {
    start_list_item(token);
  } else if (is_plain_block(name) || is_heading(name) || is<"p plaintext">(name)) {
    close_paragraph();
    if (is_heading(name) && is_heading(open_.current()->role)) open_.pop();
    insert(token);
    if (is<"plaintext">(name)) content_ = Content::PlainText;
    skips_line_feed_ = is<"pre listing">(name);
  } else if (is<"form">(name)) {
    const bool in_a_template = open_.has(known("template"));
    if (form_ != nullptr && !in_a_template) return true;
    close_paragraph();
    Node* form = insert(token);
    if (!in_a_template) form_ = form;
  } else if (is<"table">(name)) {
    if (!quirks_) close_paragraph();
    insert(token);
    mode_ = &Builder::in_table;
  } else if (is<"hr">(name)) {
    close_paragraph();
    if (open_.in_scope(known("select")) != nullptr) open_.pop_implied();
    insert_void(token);
  } else if (is<"xmp textarea iframe noembed noscript">(name)) {
    if (is<"xmp">(name)) {
      close_paragraph();
      reopen_formatting();
    }
    insert_raw_text_element(token);
    skips_line_feed_ = is<"textarea">(name);
  } else {
    return false;
  }
  if (is<"li dd dt pre listing table hr xmp textarea iframe">(name)) frameset_ok_ = false;
  return true;
}

// Returns false if the tag is not one of these three.
bool Builder::start_page_part(const Token& token) {
  if (!is<"html body frameset">(token.name)) return false;
  if (open_.has(known("template"))) return true;
  if (is<"html">(token.name)) {
    tree_.merge_attributes(*open_[0], *token.tag);
  } else if (is<"body">(token.name)) {
    frameset_ok_ = false;
    tree_.merge_attributes(*open_[1], *token.tag);
  } else if (frameset_ok_) {
    Tree::detach(open_[1]);
    open_.pop_through(open_[1]);
    insert(token);
    mode_ = &Builder::in_frameset;
  }
  return true;
}

void Builder::start_list_item(const Token& token) {
  const bool is_li = is<"li">(token.name);
  if (is_li ? open_.has(known("li")) : open_.has(known("dd")) || open_.has(known("dt"))) {
    Node* found = open_[open_.innermost(
        [](const Node& node) { return is_special(node.role) && !is<"address div p">(node.role); })];
    if (is_li ? is<"li">(found->role) : is<"dd dt">(found->role)) close(found);
  }
  close_paragraph();
  insert(token);
}

void Builder::start_inline(const Token& token) {
  const Name name = token.name;
  if (is<"param source track">(name)) return insert_void(token);
  if (is<"image">(name)) return start_inline({Token::Start, known("img"), token.tag});
  if (is<"rb rtc rp rt">(name)) {
    if (open_.in_scope(known("ruby")) != nullptr) open_.pop_implied(is<"rp rt">(name) ? known("rtc") : known("#other"));
    return void(insert(token));
  }
  if (is<"button select input">(name)) {
    Node* closed = open_.in_scope(is<"button">(name) ? name : known("select"));
    if (closed != nullptr) close(closed);
    if (closed != nullptr && is<"select">(name)) return;
  } else if (is<"option optgroup">(name)) {
    if (open_.in_scope(known("select")) != nullptr) {
      open_.pop_implied(is<"option">(name) ? known("optgroup") : known("#other"));
    } else if (is<"option">(open_.current()->role)) {
      open_.pop();
    }
  }
  reopen_formatting();
  if (is<"svg math">(name)) return insert_foreign(token, is<"svg">(name) ? Space::Svg : Space::Math);
  insert(token);
  if (is<"applet marquee object">(name)) active_.emplace_back();
  if (is<"area br embed img keygen wbr input">(name)) open_.pop();
  if (is<"applet marquee object area br embed img keygen wbr button select">(name) ||
      (is<"input">(name) && !token.tag->has("type", "hidden"))) {
    frameset_ok_ = false;
  }
}

void Builder::end_in_body(const Token& token) {
  const Name name = token.name;
  if (is_formatting(name)) return adopt(name);
  if (is<"template">(name)) return in_head(token);
  if (is<"form">(name)) return end_form();
  if (is<"br">(name)) return start_inline({Token::Start, name});
  if (is<"body html">(name)) {
    Node* body = open_.in_scope(known("body"));
    if (body == nullptr) return;
    body->end_line = line_;
    mode_ = &Builder::after_body;
    if (is<"html">(name)) process(token);
    return;
  }
  Node* element = nullptr;
  if (is_plain_block(name) || is<"button select dd dt applet marquee object">(name)) {
    element = open_.in_scope(name);
  } else if (is<"p">(name)) {
    element = open_.in_scope(name, Scope::Button);
    if (element == nullptr) element = insert_implied(name);
  } else if (is<"li">(name)) {
    element = open_.in_scope(name, Scope::ListItem);
  } else if (is_heading(name)) {
    element = open_.find_in(Scope::Usual, [](const Node& node) { return is_heading(node.role); });
  } else {
    return end_other(name);
  }
  if (element == nullptr) return;
  close(element);
  if (is<"applet marquee object">(name)) clear_to_marker();
}

// Outside a template, it leaves open what is inside the form.
void Builder::end_form() {
  if (open_.has(known("template"))) {
    if (Node* form = open_.in_scope(known("form"))) close(form);
    return;
  }
  Node* form = std::exchange(form_, nullptr);
  if (form == nullptr || !open_.is_in_scope(form)) return;
  open_.pop_implied();
  if (form == open_.current()) return close(form);
  open_.erase(open_.index_of(form));
}

void Builder::end_other(Name name) {
  if (!open_.has(name)) return;
  Node* found =
      open_[open_.innermost([name](const Node& node) { return node.is_html(name) || is_special(node.role); })];
  if (found->is_html(name)) close(found);
}

void Builder::close_paragraph() {
  if (Node* paragraph = open_.in_scope(known("p"), Scope::Button)) close(paragraph);
}

}  // namespace nwp::runtime::html
