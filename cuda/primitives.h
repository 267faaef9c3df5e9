// CUB's algorithms, kept in one file because they are slow to compile.
#pragma once

#include <cstdint>

#include "cuda/device.h"

namespace entrain::gpu {

// In place: each element becomes the sum of those before it.
void exclusive_sum(Device& device, Buffer<int>& values);
void exclusive_sum(Device& device, Buffer<unsigned long long>& values);

// By the low `key_bits` of the keys.
void sort_pairs(Device& device, Buffer<std::uint64_t>& keys, Buffer<float>& values, int key_bits);

}  // namespace entrain::gpu
