#pragma once

#include <cstdint>

// The attributes of functions that are called only where the processor has these Vectors.
#define NWP_AVX2 gnu::target("avx2,bmi,bmi2")
#define NWP_AVX512 gnu::target("avx2,bmi,bmi2,avx512f,avx512bw,avx512vl,avx512dq,avx512vbmi,avx512vbmi2")

namespace nwp::runtime {

// The vector instructions that a scanner uses. Every x86-64 processor has the first, and each includes those before it.
enum class Vectors : uint8_t { Sse2, Avx2, Avx512 };

inline Vectors best_vectors() {
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return Vectors::Sse2;
  // Processors with AVX-512 that are too old for VBMI2 lower their clocks when they use it.
  const bool has_512 = __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512vbmi") &&
                       __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
                       __builtin_cpu_supports("avx512dq");
  return has_512 ? Vectors::Avx512 : Vectors::Avx2;
}

}  // namespace nwp::runtime
