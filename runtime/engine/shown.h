#pragma once

#include <algorithm>

#include "runtime/engine/code.h"
#include "runtime/engine/findings.h"

// How much of a node goes into a finding.
namespace nwp::runtime {

inline constexpr uint64_t kListedCalls = 8;
inline constexpr uint32_t kShownBytes = Kept::kReportedBytes - 8;

inline std::string shown_text(const Value& value) {
  if (value.present == 0 || value.size == 0) return "";
  uint32_t size = std::min(value.size, kShownBytes);
  while (size > 0 && size < value.size && (value.text[size] & 0xc0) == 0x80) --size;
  return {value.text, size};
}

inline FieldValue field_value(uint64_t field, FieldType type, const Value& value, bool of_return) {
  FieldValue result{.field = field, .of_return = of_return};
  switch (type) {
    case FieldType::Bool:
      result.value = value.integer != 0;
      break;
    case FieldType::Int:
      result.value = value.integer;
      break;
    case FieldType::Bits:
      result.value = value.bits;
      break;
    case FieldType::Float:
      result.value = value.real;
      break;
    case FieldType::String:
      result.value = shown_text(value);
      result.shortened = value.size > kShownBytes;
      break;
  }
  return result;
}

}  // namespace nwp::runtime
