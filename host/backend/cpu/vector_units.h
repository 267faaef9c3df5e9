// Run-time choice of instruction set. Include it before Highway.
//
// Highway's own dispatch lives in its shared library, which takes 5 ms to load: a quarter of a small job. So only its
// headers are used.
#pragma once

#include <string_view>
#include <vector>

// The kernels keep vectors in arrays, which needs a size known at compile time; and SSE has no fused multiply-add.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_IS_DEBUG_BUILD 0  // its assertions would need that library

namespace entrain::cpu {

template <class Kernels>
using MakeKernels = Kernels (*)(std::string_view vector_unit);

// Fastest first. A maker is null if its instruction set was not compiled.
template <class Kernels>
std::vector<Kernels> supported_kernels([[maybe_unused]] MakeKernels<Kernels> avx512,
                                       [[maybe_unused]] MakeKernels<Kernels> avx2, MakeKernels<Kernels> baseline) {
  std::vector<Kernels> kernels;
#ifdef __x86_64__
  const bool has_avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512bw");
  if (avx512 != nullptr && has_avx512) kernels.push_back(avx512("AVX-512"));
  if (avx2 != nullptr && has_avx2) kernels.push_back(avx2("AVX2"));
#endif
#ifdef __aarch64__
  kernels.push_back(baseline("NEON"));
#else
  kernels.push_back(baseline("scalar"));
#endif
  return kernels;
}

}  // namespace entrain::cpu
