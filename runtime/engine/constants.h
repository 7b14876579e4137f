#pragma once

#include <cstdint>
#include <cstring>

#include "runtime/engine/program.h"

namespace nwp::runtime {

// An entry of an open-addressed table of the constants that one field is compared with. The table's size is a power
// of two, and it has empty entries, whose `number` is 0.
struct Constant {
  uint64_t number;
  uint64_t word;  // a value of 64 bits, or a string's hash
  Text text;
};

inline uint64_t mix(uint64_t word) {
  const auto product = static_cast<unsigned __int128>(word ^ 0x2d358dccaa6c78a5) * 0x9e3779b97f4a7c15;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

inline uint64_t hash_text(const char* text, uint64_t size) {
  uint64_t hash = size;
  for (; size >= 8; size -= 8, text += 8) {
    uint64_t word = 0;
    std::memcpy(&word, text, 8);
    hash = mix(hash ^ word);
  }
  for (uint64_t at = 0; at < size; ++at) hash ^= uint64_t{static_cast<uint8_t>(text[at])} << (8 * at + 8);
  return hash;
}

}  // namespace nwp::runtime
