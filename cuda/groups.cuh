// A warp or a block as a team that works on one column. Code written for one runs on the other.
#pragma once

#include <cstdint>

#include "cuda/flow_kernels.h"

namespace entrain::gpu {

constexpr unsigned kWarpSize = 32;
constexpr unsigned kBlockThreads = 256;
constexpr unsigned kAllLanes = 0xffffffff;

struct Plus {
  template <class T>
  __device__ T operator()(T a, T b) const {
    return a + b;
  }
};

struct Larger {
  __device__ std::uint32_t operator()(std::uint32_t a, std::uint32_t b) const { return max(a, b); }
};

template <class T, class Combine>
__device__ T warp_reduce(T value, Combine combine) {
  for (unsigned distance = kWarpSize / 2; distance > 0; distance /= 2) {
    value = combine(value, __shfl_xor_sync(kAllLanes, value, distance));
  }
  return value;
}

#if __CUDA_ARCH__ >= 800
__device__ inline std::uint32_t warp_reduce(std::uint32_t value, Plus) { return __reduce_add_sync(kAllLanes, value); }
__device__ inline std::uint32_t warp_reduce(std::uint32_t value, Larger) { return __reduce_max_sync(kAllLanes, value); }
#endif

__device__ inline unsigned lane() { return threadIdx.x % kWarpSize; }

__device__ inline std::uint32_t warp_least(std::uint32_t value) { return ~warp_reduce(~value, Larger()); }

// Of the lanes up to this one, itself included.
template <class T>
__device__ T warp_running_sum(T value) {
  for (unsigned distance = 1; distance < kWarpSize; distance *= 2) {
    const T before = __shfl_up_sync(kAllLanes, value, distance);
    if (lane() >= distance) value += before;
  }
  return value;
}

__device__ inline std::uint64_t thread_in_grid() { return std::uint64_t{blockIdx.x} * blockDim.x + threadIdx.x; }

// For kernels that give each item a warp.
__device__ inline std::uint64_t warp_in_grid() {
  return std::uint64_t{blockIdx.x} * (blockDim.x / kWarpSize) + threadIdx.x / kWarpSize;
}

// A team's few words of shared memory.
struct TeamSpace {
  static constexpr unsigned kBins = 128;

  Count partials[kBlockThreads / kWarpSize];
  Count start;
  std::uint32_t counter;
  std::uint32_t bins[kBins];
};

struct Warp {
  TeamSpace& space;

  __device__ unsigned rank() const { return lane(); }
  __device__ unsigned size() const { return kWarpSize; }
  __device__ void sync() const { __syncwarp(); }

  // Every thread gets the result. 0 must be neutral.
  template <class T, class Combine>
  __device__ T reduce(T value, Combine combine) const {
    return warp_reduce(value, combine);
  }
};

struct Block {
  TeamSpace& space;

  __device__ unsigned rank() const { return threadIdx.x; }
  __device__ unsigned size() const { return blockDim.x; }
  __device__ void sync() const { __syncthreads(); }

  template <class T, class Combine>
  __device__ T reduce(T value, Combine combine) const {
    value = warp_reduce(value, combine);
    if (lane() == 0) space.partials[threadIdx.x / kWarpSize] = value;
    sync();
    value = lane() < blockDim.x / kWarpSize ? static_cast<T>(space.partials[lane()]) : 0;
    sync();
    return warp_reduce(value, combine);
  }
};

inline unsigned blocks_for(std::uint64_t items, unsigned items_per_block) {
  return static_cast<unsigned>((items + items_per_block - 1) / items_per_block);
}

// An empty grid is an error to CUDA, and nothing to do for us.
template <class... Parameters, class... Arguments>
void launch(const Device& device, void (*kernel)(Parameters...), unsigned blocks, unsigned threads,
            std::size_t shared_bytes, Arguments... arguments) {
  if (blocks == 0) return;
  kernel<<<blocks, threads, shared_bytes, device.stream()>>>(arguments...);
  check(cudaGetLastError(), "launch a kernel");
}

template <class... Parameters, class... Arguments>
void launch_a_warp_each(const Device& device, void (*kernel)(Parameters...), std::uint64_t items,
                        Arguments... arguments) {
  launch(device, kernel, blocks_for(items, kBlockThreads / kWarpSize), kBlockThreads, 0, arguments...);
}

template <class... Parameters, class... Arguments>
void launch_a_thread_each(const Device& device, void (*kernel)(Parameters...), std::uint64_t items,
                          Arguments... arguments) {
  launch(device, kernel, blocks_for(items, kBlockThreads), kBlockThreads, 0, arguments...);
}

}  // namespace entrain::gpu
