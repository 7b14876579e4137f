#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace nwp::runtime::xml {

// Declarations of HTML's named characters. They stand in for a DTD outside the file, which is never loaded, since
// those in common use declare just these.
std::string html_entity_declarations();

// The general entities of a document. Where part of a DTD is outside the file, expat drops a reference to an unknown
// one from an attribute's value without a word, so the reader looks for those itself.
class DeclaredEntities {
 public:
  void declare(std::string_view name, std::string_view value) { values_.emplace(name, value); }

  // An entity that `markup` refers to, directly or through others, and that is not declared.
  std::optional<std::string> find_undeclared(std::string_view markup);

 private:
  std::unordered_map<std::string, std::string> values_;  // emptied once they have been searched
};

}  // namespace nwp::runtime::xml
