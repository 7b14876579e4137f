#include "runtime/readers/markup/html/open_elements.h"

namespace nwp::runtime::html {

void Work::refuse() const {
  fail_stream(concat("the page is so deeply misnested that its tree takes more than ", with_commas(limit_),
                     " steps to build; --input tags has no such limit, and --max-html-steps raises it"));
}

void OpenElements::insert(size_t index, Node* element) {
  work_.spend(size() - index);
  nodes_.insert(nodes_.begin() + index, element);
  mark(element, true);
}

void OpenElements::erase(size_t index) {
  work_.spend(size() - index);
  mark(nodes_[index], false);
  nodes_.erase(nodes_.begin() + index);
}

void OpenElements::replace(size_t index, Node* element) {
  mark(nodes_[index], false);
  nodes_[index] = element;
  mark(element, true);
}

}  // namespace nwp::runtime::html
