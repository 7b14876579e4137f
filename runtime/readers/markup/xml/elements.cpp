#include "runtime/readers/markup/xml/elements.h"

#include <algorithm>
#include <tuple>

#include "runtime/readers/markup/xml/faults.h"
#include "runtime/text/escape.h"

namespace nwp::runtime::xml {
namespace {

void check_colons(const QualifiedName& name) {
  if (name.local_at == 0) return;
  const bool fits = name.local_at > 1 && std::ranges::count(name.prefix(), ':') == 0 && !name.local().empty() &&
                    name_start_size(name.local().begin()) > 0;
  if (!fits) throw InputError{misplaced_colon(name.text)};
}

// Most tags have a few attributes with no prefixes, whose names already differ in size or at one end.
bool are_plainly_distinct(std::span<const TagAttribute> attributes) {
  uint64_t seen = 0;
  for (const TagAttribute& attribute : attributes) {
    const std::string_view name = attribute.name.text;
    const uint64_t bit = uint64_t{1} << (name.size() * 11 + static_cast<size_t>(name.front() * 5 + name.back())) % 64;
    if ((seen & bit) != 0 || attribute.name.local_at != 0 || attribute.name.declares_name_space()) return false;
    seen |= bit;
  }
  return true;
}

}  // namespace

void Elements::start(const QualifiedName& name, std::span<const TagAttribute> attributes, size_t tag_bytes,
                     uint64_t line) {
  push(name.text, line);
  const bool is_plain = name.local_at == 0 && are_plainly_distinct(attributes);
  document_.begin_element(name.local(), is_plain ? prefixes_.default_name_space() : resolve(name, attributes), line);
  for (const TagAttribute& attribute : attributes) {
    if (reads_value(attribute.name, tag_bytes) && !attribute.name.declares_name_space())
      document_.add_attribute(attribute.name.text, attribute.value);
  }
  document_.open_element(true);
}

inline void Elements::push(std::string_view name, uint64_t line) {
  if (open_.size() >= limits_.depth) throw InputError{limits_.too_deep(), line};
  open_.push_back({names_used_, prefixes_.count(), line});
  if (names_used_ + name.size() + 16 > names_.size()) names_.resize(2 * (names_used_ + name.size() + 16));
  copy_text(name.begin(), name.size(), &names_[names_used_]);
  names_used_ += name.size();
}

// Returns the element's namespace.
std::string_view Elements::resolve(const QualifiedName& name, std::span<const TagAttribute> attributes) {
  try {
    check_colons(name);
    for (const auto& [key, value] : attributes) {
      check_colons(key);
      if (key.declares_name_space()) prefixes_.declare(key.local_at == 0 ? "" : key.local(), value);
    }
    check_distinct(attributes);
    return name.local_at == 0 ? prefixes_.default_name_space() : prefixes_.name_space_of(name.prefix());
  } catch (InputError& error) {
    error.line = open_.back().line;
    throw;
  }
}

void Elements::check_distinct(std::span<const TagAttribute> attributes) {
  expanded_.clear();
  for (const TagAttribute& attribute : attributes) {
    const QualifiedName& name = attribute.name;
    const bool is_plain = name.local_at == 0 || name.declares_name_space();
    expanded_.push_back(
        {is_plain ? name.text : name.local(), is_plain ? "" : prefixes_.name_space_of(name.prefix()), name.text});
  }
  const auto key = [](const ExpandedName& name) { return std::tuple(name.local.size(), name.local, name.name_space); };
  std::ranges::sort(expanded_, {}, key);
  const auto twin = std::ranges::adjacent_find(expanded_, {}, key);
  if (twin != expanded_.end()) throw InputError{repeated_attribute(twin->written)};
}

std::string Elements::wrong_end_tag(std::string_view name) const {
  return concat("malformed XML: mismatched tag </", abridged(name), ">, while <", abridged(innermost_name()),
                "> from line ", open_.back().line, " is open");
}

std::string Elements::early_end() const {
  if (open_.empty()) return "the XML has no element";
  return concat("the input is cut off, with ", counted(depth(), "element"), " still open");
}

}  // namespace nwp::runtime::xml
