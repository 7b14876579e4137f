#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

#include "runtime/readers/arena.h"
#include "runtime/readers/markup/document.h"
#include "runtime/readers/markup/html/names.h"
#include "runtime/readers/markup/html/tokenizer.h"

namespace nwp::runtime::html {

enum class Space : uint8_t { Html, Svg, Math, Text };

// Its name and its value follow it in memory.
struct Attribute {
  Attribute* next;
  uint32_t name_size;
  uint32_t value_size;
};

// An element, or a piece of text.
struct Node {
  Node* parent = nullptr;
  Node* previous = nullptr;
  Node* next = nullptr;
  Node* first = nullptr;
  Node* last = nullptr;
  union {
    Attribute* attributes = nullptr;  // shared with its copies
    const char* text;
  };
  union {
    Name name = 0;
    uint32_t text_size;
  };
  uint32_t line = 0;
  uint32_t end_line = 0;  // 0 if no end tag of its own closed it
  uint8_t role = 0;       // the known Name that the rules of construction take it for
  Space space = Space::Text;
  bool is_open = false;    // in the stack of open elements
  bool is_active = false;  // in the list of active formatting elements

  bool is_html(Name wanted) const { return name == wanted && space == Space::Html; }
};

// Where a node is to go: among the children of `parent`, last or before one of them.
struct Slot {
  Node* parent;
  Node* before = nullptr;
};

// A page's tree, which holds only the text and the attributes that a Document wants.
class Tree {
 public:
  explicit Tree(Document& document) : document_(document) {}

  Names& names() { return names_; }
  uint64_t elements() const { return elements_; }

  // `tag` is null for an element that the page only implies.
  Node* make_element(Name name, Space space, const HtmlTag* tag, uint32_t line);
  // With its attributes and without its children.
  Node* copy_of(const Node& element);
  // Adds those that the element lacks.
  void merge_attributes(Node& element, const HtmlTag& tag);

  // Takes `node` from wherever it is.
  static void move(Node* node, Slot slot);
  static void detach(Node* node);
  void add_text(Slot slot, std::string_view piece, bool is_blank, uint32_t line);

  // Gives the whole tree to the document.
  void feed(const Node& root, const Limits& limits);

 private:
  // The names of an element's attributes before `end`.
  struct Merged {
    std::set<std::string_view> names;
    Attribute** end;
  };

  Attribute* make_attribute(std::string_view name, std::string_view value);
  void seal_text();
  void feed_call(const Node& element);

  Document& document_;
  Arena arena_;
  Names names_;
  uint64_t elements_ = 0;
  Node* growing_text_ = nullptr;  // its bytes are still in text_bytes_
  bool growing_is_blank_ = false;
  std::string text_bytes_;
  std::map<const Node*, Merged> merged_;
};

}  // namespace nwp::runtime::html
