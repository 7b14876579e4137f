#pragma once

#include <sys/auxv.h>

#include <cstdint>
#include <string>

#include "runtime/json/scan.h"

namespace nwp::runtime {

// It differs from run to run, so that no choice of input makes a table slow.
// NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the address of its random bytes as a number
inline const uint64_t kLiveHashSeed = load<uint64_t>(reinterpret_cast<const char*>(getauxval(AT_RANDOM)) + 4);

inline uint64_t scrambled(uint64_t word) {
  word = (word ^ word >> 32) * 0x9E3779B97F4A7C15;
  word = (word ^ word >> 29) * 0xBF58476D1CE4E5B9;
  return word ^ word >> 32;
}

// A trace id of up to 128 bits.
struct TraceKey {
  static constexpr uint8_t kMostDigits = 32;

  uint64_t high = 0;
  uint64_t low = 0;

  bool operator==(const TraceKey&) const = default;
  uint64_t hash() const { return scrambled(scrambled(high ^ kLiveHashSeed) ^ low); }

  // Its last `digits` in hex.
  std::string name(uint8_t digits) const {
    char hex[kMostDigits];
    for (int at = 0; at < 16; ++at) {
      hex[15 - at] = "0123456789abcdef"[high >> 4 * at & 15];
      hex[31 - at] = "0123456789abcdef"[low >> 4 * at & 15];
    }
    return {hex + kMostDigits - digits, digits};
  }

  struct Hasher {
    size_t operator()(const TraceKey& key) const { return key.hash(); }
  };
};

}  // namespace nwp::runtime
