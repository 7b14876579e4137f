// The rules for tokens in SVG and MathML.
#include "runtime/readers/markup/html/builder.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime::html {
namespace {

bool styles_text(const HtmlTag& font) {
  return std::ranges::any_of(font.attributes, [](const HtmlTag::Attribute& attribute) {
    return is_listed(attribute.name, " color face size ");
  });
}

}  // namespace

// The current node is not of HTML.
bool Builder::is_for_foreign_content(const Token& token) const {
  const Name role = open_.current()->role;
  if (token.kind == Token::End) return true;
  if (is<"#math-text">(role)) return token.starts<"mglyph malignmark">();
  return !is<"#holds-html">(role) && !(is<"#annotation">(role) && token.starts<"svg">());
}

void Builder::in_foreign_content(const Token& token) {
  if (token.kind == Token::Null) return insert_text({.kind = Token::Text, .text = kReplacementCharacter});
  if (token.is_characters()) {
    if (token.kind == Token::Text) frameset_ok_ = false;
    return insert_text(token);
  }
  const bool leaves = token.kind == Token::End
                          ? is<"br p">(token.name)
                          : leaves_foreign_content(token.name) || (is<"font">(token.name) && styles_text(*token.tag));
  if (leaves) {
    while (is<"#foreign #annotation">(open_.current()->role)) open_.pop();
    return process(token);
  }
  if (token.kind == Token::Start) return insert_foreign(token, open_.current()->space);
  Node* found =
      open_[open_.innermost([&](const Node& node) { return node.space == Space::Html || node.name == token.name; })];
  found->space == Space::Html ? process(token) : close(found);
}

void Builder::insert_foreign(const Token& token, Space space) {
  insert(token, space);
  if (token.tag->self_closing) open_.pop();
}

}  // namespace nwp::runtime::html
