// The two integer arithmetics that products are summed in. Both end in units of 2^-31.
#pragma once

#include <cstdint>

#include "cuda/flow_kernels.h"

namespace entrain::gpu {

constexpr float kOne = 2147483648.0F;

constexpr std::uint32_t kBitsOfOne = 0x3f800000;

__device__ inline std::uint32_t units_of(float value) { return __float2uint_rn(value * kOne); }

// In one piece, even if only half of it is needed at first.
__device__ inline Entry load_entry(const Entry* entry) {
  const uint2 words = *reinterpret_cast<const uint2*>(entry);
  return {words.x, __uint_as_float(words.y)};
}

// Each product is rounded to a unit. Shared memory has fast atomics for 32 bits only.
struct RoundedProducts {
  using Sum = std::uint32_t;
  using Factor = float;

  __device__ static Factor factor(float value) { return value * kOne; }
  __device__ static Sum product(float value, Factor factor) { return __float2uint_rn(value * factor); }
  __device__ static uint4 four_units(const Sum* sums) { return *reinterpret_cast<const uint4*>(sums); }
};

// Each value is rounded to 26 bits, so products and sums are exact, in 64-bit integers or in doubles. cuSPARSE
// multiplies such doubles: its result then can't depend on the batch, and equals our own kernel's bit for bit.
struct ExactProducts {
  using Sum = Count;
  using Factor = std::uint32_t;

  __device__ static Factor factor(float value) { return __float2uint_rn(value * (1 << 26)); }
  __device__ static Sum product(float value, Factor other) { return Sum{factor(value)} * other; }
  __device__ static std::uint32_t units(Sum sum) { return static_cast<std::uint32_t>((sum + (1 << 20)) >> 21); }
  __device__ static uint4 four_units(const Sum* sums) {
    return {units(sums[0]), units(sums[1]), units(sums[2]), units(sums[3])};
  }
};

}  // namespace entrain::gpu
