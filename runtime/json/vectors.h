#pragma once

#include <cstdint>

// The attribute of a function that is called only where the processor has Vectors::Avx2.
#define NWP_AVX2 gnu::target("avx2,bmi,bmi2")

namespace nwp::runtime {

// The vector instructions that a scanner uses. Every x86-64 processor has the first.
enum class Vectors : uint8_t { Sse2, Avx2 };

inline Vectors best_vectors() {
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") ? Vectors::Avx2 : Vectors::Sse2;
}

}  // namespace nwp::runtime
