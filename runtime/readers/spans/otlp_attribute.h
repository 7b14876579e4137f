#pragma once

#include <utility>

#include "runtime/readers/spans/otlp_wire.h"

// Takes apart OTLP's attributes in protobuf: a KeyValue, and the AnyValue in it. Bad bytes throw InputError.
namespace nwp::runtime::otlp {

// Both point into the message, even if they are missing.
struct Attribute {
  std::string_view key;
  std::string_view value;  // an AnyValue
};

[[gnu::noinline]] inline Attribute split_any_attribute(std::string_view bytes) {
  Attribute attribute = {bytes.substr(0, 0), bytes.substr(0, 0)};
  for (WireReader reader(bytes); reader.next();) {
    if (reader.field() == kKey) {
      attribute.key = reader.bytes();
    } else if (reader.field() == kValue) {
      attribute.value = reader.bytes();
    } else {
      reader.skip();
    }
  }
  return attribute;
}

// Most are short. SDKs write the key first, and the Collector writes it last.
[[gnu::always_inline]] inline Attribute split_attribute(std::string_view bytes) {
  const auto byte = [bytes](size_t at) -> size_t { return static_cast<uint8_t>(bytes[at]); };
  if (bytes.size() >= 4 && bytes.size() < 0x80) [[likely]] {
    const size_t middle = 2 + byte(1);
    if (middle + 2 <= bytes.size() && middle + 2 + byte(middle + 1) == bytes.size()) [[likely]] {
      const std::string_view first(bytes.begin() + 2, byte(1));
      const std::string_view second(bytes.begin() + middle + 2, byte(middle + 1));
      if (byte(0) == tag_of(kKey) && byte(middle) == tag_of(kValue)) return {first, second};
      if (byte(0) == tag_of(kValue) && byte(middle) == tag_of(kKey)) return {second, first};
    }
  }
  return split_any_attribute(bytes);
}

inline bool is_short_string(std::string_view value) {
  return value.size() >= 2 && value[0] == tag_of(kString) && value[1] >= 0 &&
         static_cast<size_t>(value[1]) + 2 == value.size();
}

// A bool or an int of up to 14 bits.
inline bool is_short_number(std::string_view value) {
  constexpr auto kVarint = protozero::pbf_wire_type::varint;
  return (value.size() == 2 || (value.size() == 3 && value[1] < 0)) &&
         (value[0] == tag_of(kBool, kVarint) || value[0] == tag_of(kInt, kVarint)) && value.back() >= 0;
}

// The member of an AnyValue that counts, which is the last.
struct Variant {
  uint32_t type = 0;
  uint64_t number = 0;
  std::string_view bytes;
};

inline Variant variant_of(std::string_view value) {
  Variant variant;
  for (WireReader reader(value); reader.next();) {
    const uint32_t type = reader.field();
    if (type > kBytes) {
      reader.skip();
    } else if (type == kBool || type == kInt) {
      variant = {type, reader.varint()};
    } else {
      variant = type == kDouble ? Variant{type, reader.fixed64()} : Variant{type, 0, reader.bytes()};
    }
  }
  return variant;
}

inline void validate_value(std::string_view value, int level);

inline void validate_attributes(std::string_view message, uint32_t field, int level) {
  for_each(message, field, [level](std::string_view bytes) { validate_value(split_attribute(bytes).value, level); });
}

inline void validate_value(std::string_view value, int level) {
  constexpr int kMostLevels = 100;  // as in the official libraries
  if (level > kMostLevels) throw InputError{concat("an attribute is nested more than ", kMostLevels, " deep")};
  const Variant variant = variant_of(value);
  if (variant.type == kMap) validate_attributes(variant.bytes, kValues, level + 1);
  if (variant.type != kArray) return;
  for_each(variant.bytes, kValues, [level](std::string_view element) { validate_value(element, level + 1); });
}

}  // namespace nwp::runtime::otlp
