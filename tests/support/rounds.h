#pragma once

#include <cstdint>
#include <cstdlib>
#include <ranges>

namespace nwp::testing {

// The seeds of a random test. NWP_TEST_ROUNDS multiplies their number and NWP_TEST_SEED moves the first, for long runs.
inline auto seeds(uint64_t count) {
  const auto number = [](const char* variable, uint64_t otherwise) {
    const char* text = std::getenv(variable);
    return text == nullptr ? otherwise : std::strtoull(text, nullptr, 10);
  };
  const uint64_t first = number("NWP_TEST_SEED", 0);
  return std::views::iota(first, first + count * number("NWP_TEST_ROUNDS", 1));
}

}  // namespace nwp::testing
