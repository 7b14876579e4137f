#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/readers/markup/document.h"
#include "runtime/readers/markup/xml/prefixes.h"

namespace nwp::runtime::xml {

struct QualifiedName {
  std::string_view text;
  size_t local_at = 0;  // after the last colon

  std::string_view local() const { return {text.begin() + local_at, text.end()}; }
  std::string_view prefix() const { return {text.begin(), local_at - 1}; }
  bool declares_name_space() const {
    return (local_at == 6 || (local_at == 0 && text.size() == 5)) && text.starts_with("xmlns");
  }
};

struct TagAttribute {
  QualifiedName name;
  std::string_view value;
};

// Takes tags from either parser, applies the rules of namespaces, and gives their elements to a Document.
class Elements {
 public:
  explicit Elements(const Reading& reading) : limits_(reading.options.limits), document_(reading) {}

  Document& document() { return document_; }
  size_t depth() const { return open_.size(); }
  // As written, and with 16 readable bytes after it. An element must be open.
  std::string_view innermost_name() const {
    return {names_.data() + open_.back().name_at, names_.data() + names_used_};
  }

  // Whether `start` reads the value of this attribute. The limit on values makes it read all those of a long tag.
  bool reads_value(const QualifiedName& name, size_t tag_bytes) const {
    return document_.may_want_attribute(name.text[0]) || name.declares_name_space() || tag_bytes > limits_.value_bytes;
  }
  void start(const QualifiedName& name, std::span<const TagAttribute> attributes, size_t tag_bytes, uint64_t line);
  void end(uint64_t line) {
    names_used_ = open_.back().name_at;
    prefixes_.keep_first(open_.back().outer_prefixes);
    open_.pop_back();
    document_.close_element(line);
  }

  // Causes of refusals.
  std::string wrong_end_tag(std::string_view name) const;
  std::string early_end() const;

 private:
  struct Open {
    size_t name_at;
    size_t outer_prefixes;
    uint64_t line;
  };
  struct ExpandedName {
    std::string_view local;
    std::string_view name_space;
    std::string_view written;
  };

  void push(std::string_view name, uint64_t line);
  std::string_view resolve(const QualifiedName& name, std::span<const TagAttribute> attributes);
  void check_distinct(std::span<const TagAttribute> attributes);

  const Limits& limits_;
  Document document_;
  Prefixes prefixes_;
  std::vector<Open> open_;
  std::vector<char> names_;  // of the open elements
  size_t names_used_ = 0;
  std::vector<ExpandedName> expanded_;
};

}  // namespace nwp::runtime::xml
