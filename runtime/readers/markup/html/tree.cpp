#include "runtime/readers/markup/html/tree.h"

#include <utility>

namespace nwp::runtime::html {
namespace {

constexpr std::string_view kNamespaces[] = {"http://www.w3.org/1999/xhtml", "http://www.w3.org/2000/svg",
                                            "http://www.w3.org/1998/Math/MathML"};

std::string_view name_of(const Attribute& attribute) {
  return {reinterpret_cast<const char*>(&attribute + 1), attribute.name_size};
}
std::string_view value_of(const Attribute& attribute) { return {name_of(attribute).end(), attribute.value_size}; }

Name role_of(Name name, Space space, const HtmlTag* tag) {
  if (space == Space::Html) return name < kKnownCount ? name : known("#other");
  if (space == Space::Svg) return is<"foreignobject desc title">(name) ? known("#holds-html") : known("#foreign");
  if (!is<"annotation-xml">(name)) return is<"mi mo mn ms mtext">(name) ? known("#math-text") : known("#foreign");
  const bool holds_html = tag->has("encoding", "text/html") || tag->has("encoding", "application/xhtml+xml");
  return holds_html ? known("#holds-html") : known("#annotation");
}

std::string_view attribute_spelling(std::string_view name, Space space) {
  if (space == Space::Svg) return svg_attribute_spelling(name);
  return space == Space::Math && name == "definitionurl" ? "definitionURL" : name;
}

}  // namespace

Node* Tree::make_element(Name name, Space space, const HtmlTag* tag, uint32_t line) {
  ++elements_;
  Node* element = arena_.make(Node{});
  element->name = name;
  element->line = line;
  element->role = role_of(name, space, tag);
  element->space = space;
  if (tag == nullptr) return element;
  Attribute** end = &element->attributes;
  for (const HtmlTag::Attribute& attribute : tag->attributes) {
    if (!document_.may_want_attribute(attribute.name[0])) continue;
    *end = make_attribute(attribute_spelling(attribute.name, space), attribute.value);
    end = &(*end)->next;
  }
  return element;
}

Attribute* Tree::make_attribute(std::string_view name, std::string_view value) {
  Attribute* attribute =
      arena_.make(Attribute{nullptr, static_cast<uint32_t>(name.size()), static_cast<uint32_t>(value.size())},
                  name.size() + value.size());
  std::ranges::copy(value, std::ranges::copy(name, reinterpret_cast<char*>(attribute + 1)).out);
  return attribute;
}

Node* Tree::copy_of(const Node& element) {
  Node* copy = make_element(element.name, element.space, nullptr, element.line);
  copy->attributes = element.attributes;
  return copy;
}

void Tree::merge_attributes(Node& element, const HtmlTag& tag) {
  Merged& merged = merged_.try_emplace(&element, Merged{.end = &element.attributes}).first->second;
  for (; *merged.end != nullptr; merged.end = &(*merged.end)->next) merged.names.insert(name_of(**merged.end));
  Attribute** end = merged.end;
  for (const auto& [name, value] : tag.attributes) {
    if (!document_.may_want_attribute(name[0]) || merged.names.contains(name)) continue;
    *end = make_attribute(name, value);
    end = &(*end)->next;
  }
}

void Tree::detach(Node* node) {
  if (node->parent == nullptr) return;
  (node->previous != nullptr ? node->previous->next : node->parent->first) = node->next;
  (node->next != nullptr ? node->next->previous : node->parent->last) = node->previous;
  node->parent = nullptr;
}

void Tree::move(Node* node, Slot slot) {
  detach(node);
  node->parent = slot.parent;
  node->next = slot.before;
  node->previous = std::exchange(slot.before != nullptr ? slot.before->previous : slot.parent->last, node);
  (node->previous != nullptr ? node->previous->next : slot.parent->first) = node;
}

void Tree::add_text(Slot slot, std::string_view piece, bool is_blank, uint32_t line) {
  if (is_blank && !document_.wants_text()) return;
  const Node* neighbour = slot.before != nullptr ? slot.before->previous : slot.parent->last;
  // The document joins neighbours anyway. What follows white space starts a node, so as to have its own line.
  if (neighbour == nullptr || neighbour != growing_text_ || (growing_is_blank_ && !is_blank)) {
    seal_text();
    growing_text_ = arena_.make(Node{});
    growing_text_->line = line;
    growing_is_blank_ = is_blank;
    move(growing_text_, slot);
  }
  if (document_.wants_text()) text_bytes_ += piece;
}

void Tree::seal_text() {
  if (text_bytes_.empty()) return;
  char* bytes = arena_.allocate(text_bytes_.size());
  growing_text_->text = bytes;
  growing_text_->text_size = text_bytes_.copy(bytes, text_bytes_.size());
  text_bytes_.clear();
}

void Tree::feed_call(const Node& element) {
  const std::string_view name = names_.text(element.name);
  document_.begin_element(element.space == Space::Svg ? svg_element_spelling(name) : name,
                          kNamespaces[static_cast<size_t>(element.space)], element.line);
  for (const Attribute* attribute = element.attributes; attribute != nullptr; attribute = attribute->next)
    document_.add_attribute(name_of(*attribute), value_of(*attribute));
  document_.open_element(true);
}

void Tree::feed(const Node& root, const Limits& limits) {
  seal_text();
  uint64_t depth = 0;
  for (const Node* node = &root;; node = node->next) {
    uint64_t line = 0;
    for (;; node = node->first) {
      line = node->line;
      if (node->space == Space::Text) {
        // Where no text was kept, all that counts is that there was some.
        document_.add_text(document_.wants_text() ? std::string_view(node->text, node->text_size) : "?",
                           [line] { return line; });
        break;
      }
      if (++depth > limits.depth) throw InputError{limits.too_deep(), line};
      feed_call(*node);
      if (node->first == nullptr) break;
    }
    for (;; node = node->parent) {
      if (node->space != Space::Text) {
        if (node->end_line != 0) line = node->end_line;
        document_.close_element(line);
        if (--depth == 0) return;
      }
      if (node->next != nullptr) break;
    }
  }
}

}  // namespace nwp::runtime::html
