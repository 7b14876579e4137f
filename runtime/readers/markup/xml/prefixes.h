#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "runtime/text/strings.h"

namespace nwp::runtime::xml {

// The declarations of namespaces that are in scope. The default namespace has the empty prefix.
class Prefixes {
 public:
  Prefixes();

  // Throws InputError, with no place, for a declaration that is not allowed.
  void declare(std::string_view prefix, std::string_view name_space);
  size_t count() const { return bindings_.size(); }
  void keep_first(size_t count) {
    while (bindings_.size() > count) forget_last();
  }

  // Valid until the next change. Throws InputError, with no place, if the prefix is not declared.
  std::string_view name_space_of(std::string_view prefix) const;
  std::string_view default_name_space() const { return bindings_[default_].name_space; }

 private:
  // This many are searched in turn, which is faster than hashing. Only those after them are in `later_`.
  static constexpr size_t kFew = 16;

  struct Binding {
    std::string prefix;
    std::string name_space;
    std::optional<size_t> hidden;  // what `default_` or `later_` held before
  };

  void forget_last();

  std::vector<Binding> bindings_;
  size_t default_ = 0;
  std::unordered_map<std::string, size_t, StringHash, std::equal_to<>> later_;
};

}  // namespace nwp::runtime::xml
