// Pruning depends only on a column's largest sums. So a block passes on just those, and can reuse its table for the
// next range of rows.
#pragma once

#include "cuda/flow_finish.cuh"
#include "cuda/flow_passes.cuh"

namespace entrain::gpu {

// A list is followed by zeros up to a whole quad.
struct CandidateList {
  std::uint32_t* units;
  NodeId* rows;
  std::uint32_t count;

  __device__ std::uint32_t slots() const { return count; }
  __device__ uint4 four_units(std::uint32_t slot) const { return RoundedProducts::four_units(units + slot); }
  __device__ NodeId row(std::uint32_t slot) const { return rows[slot]; }
};

// Room in global memory for a batch of columns.
struct Candidates {
  std::uint32_t* words;
  uint2* heads;            // each list's column, or kNoNode if that moved on, and its count
  std::uint32_t capacity;  // of a list; a multiple of 4

  __device__ CandidateList list(std::uint32_t index, std::uint32_t count) const {
    std::uint32_t* own = words + std::uint64_t{index} * 2 * capacity;
    return {own, own + capacity, count};
  }
};

// In shared memory, for one column. It keeps the floor below which no sum can survive, from a histogram of those seen.
struct Sieve {
  static constexpr unsigned kBins = 256;
  static constexpr unsigned kShift = 20;  // eight bins to a doubling

  alignas(16) std::uint32_t bins[kBins];
  float floor;
  std::uint32_t count;
  std::uint32_t mass;

  __device__ void reset(const Crew& crew) {
    if (crew.rank() < kBins / 4) reinterpret_cast<uint4*>(bins)[crew.rank()] = uint4{};
    if (crew.rank() == 0) floor = 1, count = 0, mass = 0;
  }

  template <class Sums>
  __device__ void observe(const Crew& crew, const Sums& sums) {
    for_each_at_least(crew, sums, floor, [&](std::uint32_t /*slot*/, std::uint32_t units) {
      atomicAdd(&bins[(__float_as_uint(static_cast<float>(units)) - kBitsOfOne) >> kShift & (kBins - 1)], 1);
    });
  }

  // By one warp, whose lane 0 takes the highest bins.
  __device__ void raise_floor(const Pruning& pruning) {
    constexpr unsigned kBinsPerLane = kBins / kWarpSize;
    const auto bottom_of = [](unsigned bin) { return __uint_as_float(kBitsOfOne + (bin << kShift)); };
    const float cutoff = fmaxf(pruning.cutoff * kOne, 1);
    const unsigned top = kBins - 1 - lane() * kBinsPerLane;
    std::uint32_t through[kBinsPerLane];
    std::uint32_t own = 0;
    std::uint32_t sure_mass = 0;
#pragma unroll
    for (unsigned at = 0; at < kBinsPerLane; ++at) {
      through[at] = own += bins[top - at];
      if (bottom_of(top - at) >= cutoff) sure_mass += bins[top - at] * __float2uint_rz(bottom_of(top - at));
    }
    const std::uint32_t before = warp_running_sum(own) - own;
    const std::uint32_t wanted = max(pruning.select, pruning.recover);
    std::uint32_t short_bins = 0;
#pragma unroll
    for (const std::uint32_t seen : through) short_bins += before + seen < wanted;
    float least = bottom_of(kBins - 1 - min(warp_reduce(short_bins, Plus()), kBins - 1));
    if (pruning.select == 0) least = fminf(least, cutoff);
    const bool has_enough = static_cast<float>(warp_reduce(sure_mass, Plus())) > 1.001F * pruning.recover_mass * kOne;
    if (lane() == 0) floor = fmaxf(floor, has_enough || pruning.recover == 0 ? fmaxf(least, cutoff) : least);
  }

  // `room` counts the list's capacity. The count goes on past it.
  template <class Sums>
  __device__ void collect(const Crew& crew, const Sums& sums, const CandidateList& room) {
    const std::uint32_t own = for_each_at_least(crew, sums, floor, [&](std::uint32_t slot, std::uint32_t units) {
      const std::uint32_t at = min(atomicAdd(&count, 1), room.count - 1);
      room.units[at] = units;
      room.rows[at] = sums.row(slot);
    });
    if (const std::uint32_t total = warp_reduce(own, Plus()); lane() == 0) atomicAdd(&mass, total);
  }
};

}  // namespace entrain::gpu
