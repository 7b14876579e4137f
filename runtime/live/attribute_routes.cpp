#include "runtime/live/attribute_routes.h"

#include "runtime/json/key_tree.h"
#include "runtime/readers/spans/span.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

bool is_own_key(std::string_view key) { return is_listed(key, kKeysOfAllNodes) || is_listed(key, kKeysOfSpans); }

}  // namespace

AttributeRoutes::AttributeRoutes(const Fields& fields) {
  uint64_t next_bit = 1;
  for (uint32_t field = 0; field < fields.size(); ++field) {
    const std::string_view key = fields[field].key.view();
    const std::vector<std::string_view> alternatives = alternatives_in(key);
    const uint64_t bit = alternatives.empty() ? 0 : std::exchange(next_bit, next_bit << 1);
    const Destination always = {field, fields[field].type, bit, 0};
    const Destination fallback = {field, fields[field].type, bit, bit};
    add(key, always, false);
    for (size_t at = 0; at < alternatives.size(); ++at) add(alternatives[at], at == 0 ? always : fallback, bit == 0);
    if (key.starts_with(kHiddenPrefix) && is_own_key(key.substr(kHiddenPrefix.size())))
      add(key.substr(kHiddenPrefix.size()), fallback, true);
    if (key == "name") name_.destinations.push_back(always);
  }
}

void AttributeRoutes::add(std::string_view key, const Destination& destination, bool is_unusual) {
  const uint32_t number = keys_.insert(key);
  routes_.resize(keys_.keys().size());
  Route& route = routes_[number - 1];
  route.destinations.push_back(destination);
  route.is_unusual |= is_unusual || is_own_key(key);
  last_bytes_[key.size() % last_bytes_.size()] |= key.empty() ? ~uint64_t{0} : uint64_t{1} << (key.back() & 63);
}

}  // namespace nwp::runtime
