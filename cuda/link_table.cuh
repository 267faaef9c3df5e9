// Exact sums by pair of numbers, in a hash table in global memory that all threads add to at once.
#pragma once

#include "cuda/groups.cuh"
#include "cuda/modularity_kernels.h"

namespace entrain::gpu {

// All zeros when empty.
struct alignas(16) Link {
  Count key;
  Count sum;

  __device__ static Count key_of(NodeId owner, NodeId label) { return Count{owner + 1} << 32 | label; }
  __device__ NodeId owner() const { return static_cast<NodeId>(key >> 32) - 1; }
  __device__ NodeId label() const { return static_cast<NodeId>(key); }
};

constexpr Count kNoSlot = ~Count{0};

// It must have more slots than keys.
struct LinkTable {
  Link* slots;
  Count size;

  // Searches from `slot` on. Returns the key's slot to the one thread that added the key, and kNoSlot to the others.
  __device__ Count add(Count slot, Count key, Count amount) const {
    Count found = atomicCAS(&slots[slot].key, 0, key);
    while (found != 0 && found != key) {
      slot = slot + 1 == size ? 0 : slot + 1;
      found = atomicCAS(&slots[slot].key, 0, key);
    }
    atomicAdd(&slots[slot].sum, amount);
    return found == 0 ? slot : kNoSlot;
  }
};

// A place below `range` for a key.
__device__ inline Count spread(Count key, Count range) {
  key *= 0x9e3779b97f4a7c15;
  return __umul64hi((key ^ key >> 32) * 0xbf58476d1ce4e5b9, range);
}

// The last of `count` ascending starts that is at most `position`. A warp's searches read the same few cache lines.
__device__ inline NodeId list_holding(const Count* starts, NodeId count, Count position) {
  NodeId low = 0;
  while (count > 1) {
    const NodeId half = count / 2;
    low += starts[low + half] <= position ? half : 0;
    count -= half;
  }
  return low;
}

}  // namespace entrain::gpu
