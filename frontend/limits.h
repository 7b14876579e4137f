#pragma once

#include <cstddef>
#include <cstdint>

// What keeps the compiler's stack, time and memory bounded on any source text. docs/language.md states these.
namespace nwp::frontend::limits {

inline constexpr size_t kFileBytes = size_t{16} << 20;
inline constexpr size_t kFiles = 1'000;
inline constexpr uint32_t kWrittenDepth = 400;
inline constexpr uint32_t kExpandedDepth = 900;
inline constexpr uint32_t kExpandedSize = 1'000'000;
inline constexpr uint32_t kExpansionSteps = 1'000'000;
inline constexpr uint32_t kCount = 1'000'000;
inline constexpr uint32_t kIntBits = 4096;
inline constexpr size_t kDiagnostics = 100;

}  // namespace nwp::frontend::limits
