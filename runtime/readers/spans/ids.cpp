#include "runtime/readers/spans/ids.h"

#include <array>
#include <optional>

namespace nwp::runtime {
namespace {

constexpr uint8_t kNoDigit = 0x80;

constexpr std::array<uint8_t, 256> digit_values(std::string_view digits, std::string_view alternatives) {
  std::array<uint8_t, 256> values = {};
  values.fill(kNoDigit);
  for (size_t at = 0; at < digits.size(); ++at) values[digits[at]] = values[alternatives[at]] = at;
  return values;
}

constexpr auto kHex = digit_values("0123456789abcdef", "0123456789ABCDEF");

// Only the 8 and 16 bytes that ids have, so that few names are mistaken for base64.
std::optional<std::string> base64_to_hex(std::string_view text) {
  if (text.size() == 12 && text.ends_with('=')) text.remove_suffix(1);
  if (text.size() == 24 && text.ends_with("==")) text.remove_suffix(2);
  // The last digit has bits to spare, which are zero.
  const bool fits = (text.size() == 11 && std::string_view("AEIMQUYcgkosw048").find(text.back()) != text.npos) ||
                    (text.size() == 22 && std::string_view("AQgw").find(text.back()) != text.npos);
  const std::optional<std::string> bytes = fits ? from_base64(text) : std::nullopt;
  return bytes ? std::optional(bytes_to_hex(*bytes)) : std::nullopt;
}

}  // namespace

std::optional<uint64_t> from_hex(std::string_view text) {
  uint64_t value = 0;
  if (text.size() == 16 && from_16_hex_digits(text.begin(), value)) return value;
  value = 0;
  uint8_t seen = 0;
  for (const uint8_t c : text) {
    seen |= kHex[c];
    value = value << 4 | kHex[c];
  }
  return (seen & kNoDigit) != 0 ? std::nullopt : std::optional(value);
}

std::string canonical_id(std::string_view written) {
  const size_t half = written.size() / 2;
  if (from_hex(written.substr(0, half)) && from_hex(written.substr(half))) {
    std::string lower(written);
    for (char& digit : lower) digit |= 0x20;
    return lower;
  }
  return base64_to_hex(written).value_or(std::string(written));
}

[[gnu::noinline]] SpanId SpanIds::parse_unusual(std::string_view written) {
  std::optional<uint64_t> value = from_hex(written);
  if (value && written.size() <= 16) return {*value, static_cast<uint8_t>(written.size())};
  const std::string canonical = canonical_id(written);
  value = from_hex(canonical);
  if (value && canonical.size() <= 16) return {*value, static_cast<uint8_t>(canonical.size())};
  const auto [entry, added] = numbers_.emplace(canonical, names_.size());
  if (added) names_.push_back(&entry->first);
  return {entry->second, SpanId::kNamed};
}

std::string SpanIds::text_of(SpanId id) const { return id.named() ? *names_[id.value] : to_hex(id.value, id.digits); }

}  // namespace nwp::runtime
