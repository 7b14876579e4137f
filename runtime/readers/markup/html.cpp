#include <algorithm>
#include <deque>

#include "runtime/readers/markup/document.h"
#include "runtime/readers/markup/gumbo_page.h"
#include "runtime/readers/markup/html_tree.h"

namespace nwp::runtime {
namespace {

// In the order of Gumbo's enumerations.
constexpr std::string_view kNamespaces[] = {"http://www.w3.org/1999/xhtml", "http://www.w3.org/2000/svg",
                                            "http://www.w3.org/1998/Math/MathML"};
constexpr std::string_view kAttributePrefixes[] = {"", "xlink:", "xml:", "xmlns:"};

std::string read_page(const Reading& reading) {
  std::string page;
  char piece[32 << 10];
  try {
    while (const size_t size = reading.text.read(piece, sizeof piece)) {
      page.append(piece, size);
      if (page.size() > reading.options.limits.value_bytes) fail_stream(reading.options.limits.too_long("the page"));
    }
  } catch (InputError& error) {
    error.line = 1 + std::count(page.begin(), page.end(), '\n');
    throw;
  }
  return page;
}

std::string name_of(const GumboElement& element) {
  if (element.tag != GUMBO_TAG_UNKNOWN && element.tag_namespace != GUMBO_NAMESPACE_SVG)
    return gumbo_normalized_tagname(element.tag);
  std::string name = gumbo_normalized_tagname(element.tag);
  if (element.tag == GUMBO_TAG_UNKNOWN) {
    std::string_view written(element.original_tag.data, element.original_tag.length);
    // Gumbo counts an ignored "</>" as part of the tag after it.
    while (written.starts_with("</>")) written.remove_prefix(3);
    if (!written.empty()) name = to_lower(written.substr(1, written.find_first_of(" \t\n\f\r/>") - 1));
  }
  const GumboStringPiece piece = {name.data(), name.size()};
  const char* mixed_case = element.tag_namespace == GUMBO_NAMESPACE_SVG ? gumbo_normalize_svg_tagname(&piece) : nullptr;
  return mixed_case != nullptr ? mixed_case : name;
}

class TreeWalker {
 public:
  TreeWalker(const Reading& reading, const GumboPage& page) : page_(page), document_(reading) {}

  bool walk(const GumboNode& root) {
    enter(root.v.element);
    while (!open_.empty()) {
      auto& [element, next] = open_.back();
      if (next == element->children.length) {
        // An element that the parser closed or made up has no place of its own.
        if (element->original_end_tag.length > 0) line_ = element->end_pos.line;
        document_.close_element(line_);
        open_.pop_back();
        continue;
      }
      const auto& child = *static_cast<const GumboNode*>(element->children.data[next++]);
      if (child.type == GUMBO_NODE_ELEMENT || child.type == GUMBO_NODE_TEMPLATE) {
        enter(child.v.element);
      } else if (child.type != GUMBO_NODE_COMMENT) {
        line_ = std::max(1U, child.v.text.start_pos.line);
        document_.add_text(page_.restored(child.v.text.text), [this] { return line_; });
      }
    }
    return document_.finish();
  }

 private:
  void enter(const GumboElement& element) {
    if (element.start_pos.line > 0) line_ = element.start_pos.line;
    const std::string name = page_.restored(name_of(element));
    document_.begin_element(name, kNamespaces[element.tag_namespace], line_);
    attribute_values_.clear();
    for (unsigned index = 0; index < element.attributes.length; ++index) {
      const auto& attribute = *static_cast<const GumboAttribute*>(element.attributes.data[index]);
      const bool bare = std::string_view(attribute.name) == "xmlns";
      const std::string key =
          concat(bare ? "" : kAttributePrefixes[attribute.attr_namespace], page_.restored(attribute.name));
      document_.add_attribute(key, attribute_values_.emplace_back(page_.restored(attribute.value)));
    }
    document_.open_element(true);
    open_.emplace_back(&element, 0);
  }

  const GumboPage& page_;
  Document document_;
  std::deque<std::string> attribute_values_;
  std::vector<std::pair<const GumboElement*, unsigned>> open_;
  uint64_t line_ = 1;
};

}  // namespace

bool read_html(const Reading& reading) {
  const GumboPage page(read_page(reading));
  // A browser would make up a page, and a broken pipeline would pass.
  if (std::all_of(page.text().begin(), page.text().end(), is_space)) return false;
  const HtmlTree tree(page.text(), reading.options.limits);
  return TreeWalker(reading, page).walk(tree.root());
}

}  // namespace nwp::runtime
