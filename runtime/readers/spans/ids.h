#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "runtime/text/strings.h"

namespace nwp::runtime {

// The low 64 bits, if `text` is all hex digits.
std::optional<uint64_t> from_hex(std::string_view text);

// An id in lower-case hex if it is written in hex or base64, and else as it is.
std::string canonical_id(std::string_view written);

// A span id in nine bytes. Leading zeros do not matter, since Jaeger drops them.
struct [[gnu::packed]] SpanId {
  static constexpr uint8_t kNamed = 0xFF;

  uint64_t value = 0;
  uint8_t digits = 0;  // as written; 0 for no id, or kNamed if `value` numbers an id that is not 64 bits of hex

  bool present() const { return digits != 0; }
  bool named() const { return digits == kNamed; }
  bool operator==(const SpanId& other) const { return value == other.value && named() == other.named(); }
};

class SpanIds {
 public:
  void parse(std::string_view written, SpanId& id);
  std::string text_of(SpanId id) const;
  // The first id that was not up to 64 bits of hex, or null.
  const std::string* first_name() const { return names_.empty() ? nullptr : names_[0]; }
  bool has_names() const { return !names_.empty(); }
  void clear() {
    if (!names_.empty()) *this = {};
  }

 private:
  SpanId parse_unusual(std::string_view written);

  std::unordered_map<std::string, uint64_t> numbers_;
  std::vector<const std::string*> names_;
};

}  // namespace nwp::runtime
