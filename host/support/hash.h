#pragma once

#include <cstdint>

namespace entrain {

// Spreads every input bit over the output (the finaliser of SplitMix64).
inline std::uint64_t mix_bits(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

// In [-0.5, 0.5).
inline float centred_uniform(std::uint64_t key) { return static_cast<float>(mix_bits(key) >> 40) / (1 << 24) - 0.5F; }

}  // namespace entrain
