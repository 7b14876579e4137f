#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "runtime/input/limits.h"
#include "runtime/readers/markup/html/tree.h"

namespace nwp::runtime::html {

// Counts the work of tree construction that is not linear in the page, and refuses the page past its limit.
class Work {
 public:
  explicit Work(const Limits& limits) : limit_(limits.html_steps), left_(std::min(limit_, kPlenty)) {}

  void allow_for_token() { left_ += kFreeStepsPerToken; }
  void spend(uint64_t steps) {
    if (steps > left_) refuse();
    left_ -= steps;
  }

 private:
  // Browsers stop nesting at this depth, so up to it the work counts as linear.
  static constexpr uint64_t kFreeStepsPerToken = 512;
  static constexpr uint64_t kPlenty = uint64_t{1} << 62;

  [[noreturn]] void refuse() const;

  uint64_t limit_;
  uint64_t left_;
};

// Which elements stop a search for an open one.
enum class Scope { Usual, ListItem, Button, Table };

// The standard's stack of open elements. The root is at index 0, and the current node last.
class OpenElements {
 public:
  explicit OpenElements(Work& work) : work_(work) {}

  size_t size() const { return nodes_.size(); }
  Node* operator[](size_t index) const { return nodes_[index]; }
  Node* current() const { return nodes_.back(); }
  // Whether an HTML element of this name is open at all. It spares most searches, however deep the page is.
  bool has(Name name) const { return name < counts_.size() && counts_[name] > 0; }

  void push(Node* element) {
    nodes_.push_back(element);
    mark(element, true);
  }
  Node* pop() {
    Node* element = current();
    nodes_.pop_back();
    mark(element, false);
    return element;
  }
  void insert(size_t index, Node* element);
  void erase(size_t index);
  // With a copy.
  void replace(size_t index, Node* element);

  // The index of the innermost element that is `wanted`. The root always is.
  template <class Wanted>
  size_t innermost(Wanted wanted) const {
    size_t index = size() - 1;
    while (index > 0 && !wanted(*nodes_[index])) --index;
    work_.spend(size() - index);
    return index;
  }
  size_t index_of(const Node* element) const {
    return innermost([element](const Node& node) { return &node == element; });
  }

  // The innermost element that is `wanted`, or null if the scope ends first.
  template <class Wanted>
  Node* find_in(Scope scope, Wanted wanted) const {
    Node* found = nodes_[innermost([&](const Node& node) { return wanted(node) || ends(scope, node.role); })];
    return wanted(*found) ? found : nullptr;
  }
  Node* in_scope(Name name, Scope scope = Scope::Usual) const {
    return has(name) ? find_in(scope, [name](const Node& node) { return node.is_html(name); }) : nullptr;
  }
  bool is_in_scope(const Node* element) const {
    return element->is_open &&
           find_in(Scope::Usual, [element](const Node& node) { return &node == element; }) != nullptr;
  }

  void pop_through(const Node* element) {
    while (element->is_open) pop();
  }
  template <Words roles>
  void pop_down_to() {
    while (!is<roles>(current()->role)) pop();
  }
  // Closes the elements whose end tags may be left out.
  void pop_implied(Name spared = known("#other")) {
    while (is<"dd dt li optgroup option p rb rp rt rtc">(current()->role) && current()->role != spared) pop();
  }

 private:
  static bool ends(Scope scope, Name role) {
    if (scope == Scope::Table) return is<"html table template">(role);
    return is<"applet caption html marquee object select table td template th #math-text #holds-html #annotation">(
               role) ||
           (scope == Scope::ListItem && is<"ol ul">(role)) || (scope == Scope::Button && is<"button">(role));
  }

  void mark(Node* element, bool is_open) {
    element->is_open = is_open;
    if (element->space != Space::Html) return;
    if (element->name >= counts_.size()) counts_.resize(2 * element->name + kKnownCount);
    counts_[element->name] += is_open ? 1 : -1;
  }

  Work& work_;
  std::vector<Node*> nodes_;
  std::vector<int32_t> counts_;  // by Name
};

}  // namespace nwp::runtime::html
