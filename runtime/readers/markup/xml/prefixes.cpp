#include "runtime/readers/markup/xml/prefixes.h"

#include <algorithm>
#include <utility>

#include "runtime/input/error.h"
#include "runtime/text/escape.h"

namespace nwp::runtime::xml {
namespace {

constexpr std::string_view kXmlNameSpace = "http://www.w3.org/XML/1998/namespace";
constexpr std::string_view kXmlnsNameSpace = "http://www.w3.org/2000/xmlns/";

[[noreturn]] void refuse_prefix(std::string_view prefix, std::string_view cause) {
  throw InputError{concat("malformed XML: the prefix ", in_quotes(prefix), cause)};
}

}  // namespace

Prefixes::Prefixes() : bindings_{{}, {"xml", std::string(kXmlNameSpace)}} {}

void Prefixes::declare(std::string_view prefix, std::string_view name_space) {
  if (prefix == "xmlns" || (prefix == "xml" && name_space != kXmlNameSpace)) refuse_prefix(prefix, " is reserved");
  if (name_space == kXmlnsNameSpace || (prefix != "xml" && name_space == kXmlNameSpace))
    throw InputError{concat("malformed XML: the namespace ", name_space, " is reserved")};
  if (!prefix.empty() && name_space.empty())
    refuse_prefix(prefix, " has an empty namespace, which XML 1.0 does not allow; version 1.1 is read as 1.0");
  const size_t index = bindings_.size();
  Binding& binding = bindings_.emplace_back(Binding{std::string(prefix), std::string(name_space)});
  if (prefix.empty()) {
    binding.hidden = std::exchange(default_, index);
  } else if (index >= kFew) {
    const auto [entry, is_new] = later_.try_emplace(binding.prefix, index);
    if (!is_new) binding.hidden = std::exchange(entry->second, index);
  }
}

void Prefixes::forget_last() {
  const Binding& binding = bindings_.back();
  if (binding.hidden) {
    (binding.prefix.empty() ? default_ : later_[binding.prefix]) = *binding.hidden;
  } else if (bindings_.size() > kFew) {
    later_.erase(binding.prefix);
  }
  bindings_.pop_back();
}

std::string_view Prefixes::name_space_of(std::string_view prefix) const {
  if (!later_.empty()) {
    if (const auto found = later_.find(prefix); found != later_.end()) return bindings_[found->second].name_space;
  }
  for (size_t index = std::min(bindings_.size(), kFew) - 1; index > 0; --index) {
    const Binding& binding = bindings_[index];
    if (binding.prefix[0] == prefix[0] && binding.prefix == prefix) return binding.name_space;
  }
  refuse_prefix(prefix, concat(" is not declared; an element around it needs xmlns:", abridged(prefix), "=\"...\""));
}

}  // namespace nwp::runtime::xml
