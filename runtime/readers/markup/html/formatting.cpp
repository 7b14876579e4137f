// The list of active formatting elements, and the adoption agency algorithm that repairs their nesting.
#include <algorithm>
#include <utility>

#include "runtime/readers/markup/html/builder.h"

namespace nwp::runtime::html {
namespace {

// Copies are the only elements that need no tag, so this is what bounds the tree by the size of the page.
constexpr uint64_t kFreeElements = 1'000'000;
constexpr uint64_t kElementsPerToken = 8;

// No name or value holds a null character.
std::string sorted_attributes(const HtmlTag& tag) {
  std::vector<const HtmlTag::Attribute*> sorted;
  sorted.reserve(tag.attributes.size());
  for (const HtmlTag::Attribute& attribute : tag.attributes) sorted.push_back(&attribute);
  std::ranges::sort(sorted, {}, &HtmlTag::Attribute::name);
  std::string joined;
  for (const HtmlTag::Attribute* attribute : sorted) append(joined, attribute->name, '\0', attribute->value, '\0');
  return joined;
}

}  // namespace

void Builder::start_formatting(const Token& token) {
  if (Node* link = is<"a">(token.name) ? last_active(token.name) : nullptr) {
    adopt(token.name);
    if (link->is_active) deactivate(active_index(link));
    if (link->is_open) open_.erase(open_.index_of(link));
  }
  reopen_formatting();
  if (is<"nobr">(token.name) && open_.in_scope(token.name) != nullptr) {
    adopt(token.name);
    reopen_formatting();
  }
  Formatting entry = {insert(token), sorted_attributes(*token.tag)};
  // The Noah's Ark clause: at most three of a kind.
  size_t alike = 0;
  for (size_t index = active_.size(); index > 0 && active_[index - 1].element != nullptr && alike < 3; --index) {
    const Formatting& other = active_[index - 1];
    work_.spend(1 + std::min(other.attributes.size(), entry.attributes.size()) / 64);
    if (other.element->name == token.name && other.attributes == entry.attributes && ++alike == 3)
      deactivate(index - 1);
  }
  entry.element->is_active = true;
  active_.push_back(std::move(entry));
}

void Builder::copy_formatting() {
  size_t index = active_.size();
  while (index > 0 && active_[index - 1].element != nullptr && !active_[index - 1].element->is_open) --index;
  for (; index < active_.size(); ++index) {
    renew(index);
    Tree::move(active_[index].element, slot_in(open_.current()));
    open_.push(active_[index].element);
  }
}

// Null if there is none after the last marker.
Node* Builder::last_active(Name name) {
  for (auto entry = active_.rbegin(); entry != active_.rend() && entry->element != nullptr; ++entry) {
    work_.spend(1);
    if (entry->element->name == name) return entry->element;
  }
  return nullptr;
}

size_t Builder::active_index(const Node* element) {
  size_t index = active_.size() - 1;
  while (active_[index].element != element) --index;
  work_.spend(active_.size() - index);
  return index;
}

void Builder::deactivate(size_t index) {
  active_[index].element->is_active = false;
  active_.erase(active_.begin() + index);
}

// Gives an entry a copy of its element.
void Builder::renew(size_t index) {
  Formatting& entry = active_[index];
  work_.spend(1 + entry.attributes.size() / 4);
  if (tree_.elements() > kFreeElements + kElementsPerToken * tokens_) {
    fail_stream(concat("the page's unclosed formatting tags would be copied more than ", with_commas(kFreeElements),
                       " times; --input tags reads it as written"));
  }
  entry.element->is_active = false;
  entry.element = tree_.copy_of(*entry.element);
  entry.element->is_active = true;
}

void Builder::clear_to_marker() {
  while (!active_.empty() && active_.back().element != nullptr) deactivate(active_.size() - 1);
  if (!active_.empty()) active_.pop_back();
}

void Builder::adopt(Name name) {
  if (open_.current()->is_html(name) && !open_.current()->is_active) return close(open_.current());
  for (int round = 0; round < 8; ++round) {
    Node* formatting = last_active(name);
    if (formatting == nullptr) return end_other(name);
    if (!formatting->is_open) return deactivate(active_index(formatting));
    if (!open_.is_in_scope(formatting)) return;
    const size_t index = open_.index_of(formatting);
    size_t block_index = index + 1;
    while (block_index < open_.size() && !is_special(open_[block_index]->role)) ++block_index;
    if (block_index == open_.size()) {
      close(formatting);
      return deactivate(active_index(formatting));
    }
    adopt_block(formatting, index, block_index);
  }
}

// Moves the outermost block in `formatting` out of it, and wraps the block's children in a copy of `formatting`.
void Builder::adopt_block(Node* formatting, size_t index, size_t block_index) {
  Node* const block = open_[block_index];
  Node* moved = block;
  const Node* bookmark = nullptr;  // the entry that the copy's is to follow
  for (size_t between = block_index - 1, round = 1; between > index; --between, ++round) {
    const Node* node = open_[between];
    if (round > 3 && node->is_active) deactivate(active_index(node));
    if (!node->is_active) {
      open_.erase(between);
      continue;
    }
    const size_t entry = active_index(node);
    renew(entry);
    Node* copy = active_[entry].element;
    open_.replace(between, copy);
    if (bookmark == nullptr) bookmark = copy;
    Tree::move(std::exchange(moved, copy), {copy});
  }
  Tree::move(moved, slot_in(open_[index - 1]));

  const size_t entry = active_index(formatting);
  renew(entry);
  Node* wrapper = active_[entry].element;
  for (; block->first != nullptr; work_.spend(1)) Tree::move(block->first, {wrapper});
  Tree::move(wrapper, {block});
  if (bookmark != nullptr) {
    Formatting taken = std::move(active_[entry]);
    active_.erase(active_.begin() + entry);
    active_.insert(active_.begin() + active_index(bookmark) + 1, std::move(taken));
  }
  open_.erase(index);
  open_.insert(open_.index_of(block) + 1, wrapper);
}

}  // namespace nwp::runtime::html
