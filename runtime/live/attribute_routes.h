#pragma once

#include <array>
#include <vector>

#include "runtime/readers/fields.h"

namespace nwp::runtime {

// Which fields take the attribute of a span that has some key. It must agree with SpanBuilder.
class AttributeRoutes {
 public:
  struct Destination {
    uint32_t field;
    FieldType type;
    uint64_t bit;         // stands for the field in a set of those that have values; 0 if no fallback asks
    uint64_t blocked_by;  // the bit, if it takes a value only while it has none
  };
  struct Route {
    std::vector<Destination> destinations;
    bool is_unusual = false;  // as when the span's own field of that key hides the attribute
  };

  explicit AttributeRoutes(const Fields& fields);

  // Rules out most keys in a few instructions. It reads the byte before an empty key.
  [[gnu::always_inline]] bool may_have(std::string_view key) const {
    return (last_bytes_[key.size() % last_bytes_.size()] >> (key.end()[-1] & 63) & 1) != 0;
  }
  // Null if no field takes it. Eight bytes are read even from a shorter key.
  [[gnu::always_inline]] const Route* find(std::string_view key) const {
    const uint32_t number = keys_.find_padded(key);
    return number != KeyMap::kMissing ? &routes_[number - 1] : nullptr;
  }
  bool has(std::string_view key) const { return keys_.contains(key); }
  // That of the span's own name.
  const Route& of_name() const { return name_; }

 private:
  void add(std::string_view key, const Destination& destination, bool is_unusual);

  KeyMap keys_;
  std::vector<Route> routes_;
  std::array<uint64_t, 256> last_bytes_ = {};  // by the size of a key, a bit for the byte that it ends in
  Route name_;
};

}  // namespace nwp::runtime
