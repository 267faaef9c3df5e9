// Pruning, inflation and normalisation of a summed column, which is anything with slots(), four_units(slot) and
// row(slot).
// Sums are compared as floats, so those that mcl would hold as equal are ties here too.
#pragma once

#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"

namespace entrain::gpu {

struct Kept {
  std::uint32_t count;
  std::uint32_t mass;
};

// The least sum that is at least `threshold` as a float. From 2^24 on, some below it round up to it.
__device__ inline std::uint32_t least_units_reaching(float threshold) {
  const std::uint32_t whole = __float2uint_ru(threshold);
  const std::uint32_t below = __float2uint_rz(__uint_as_float(__float_as_uint(threshold) - 1));
  const std::uint32_t middle = below + (whole - below) / 2;
  return static_cast<float>(middle) >= threshold ? middle : middle + 1;
}

// Calls visit(slot, units) for this thread's share of the sums that reach `threshold`, which is at least 1. Returns the
// total of its whole share.
template <class Team, class Sums, class Visit>
__device__ std::uint32_t for_each_at_least(const Team& team, const Sums& sums, float threshold, const Visit& visit) {
  const std::uint32_t least = least_units_reaching(threshold);
  std::uint32_t total = 0;
  // Most sums are too small, so four are tried at once.
#pragma unroll 1
  for (std::uint32_t slot = 4 * team.rank(); slot < sums.slots(); slot += 4 * team.size()) {
    const uint4 units = sums.four_units(slot);
    total += units.x + units.y + units.z + units.w;
    if (max(max(units.x, units.y), max(units.z, units.w)) < least) continue;
    if (units.x >= least) visit(slot, units.x);
    if (units.y >= least) visit(slot + 1, units.y);
    if (units.z >= least) visit(slot + 2, units.z);
    if (units.w >= least) visit(slot + 3, units.w);
  }
  return total;
}

// A product that was lost, doubled or wrong shows in the column's total. The slack is the most that rounding can do.
__device__ inline void check_mass(const Step& step, NodeId column, std::uint32_t mass) {
  const ColumnPlan plan = step.plans[column];
  const std::uint64_t values = step.right.columns[column].length + min(plan.products, std::uint64_t{plan.row_count});
  const std::uint32_t wanted = step.masses[column];
  if (max(mass, wanted) - min(mass, wanted) > 4096 + plan.products + 32 * values) {
    atomicAdd(&step.counters->faulty_columns, 1);
  }
}

template <class Team, class Sums>
__device__ void check_mass(const Team& team, const Step& step, const Sums& sums, NodeId column) {
  const std::uint32_t own = for_each_at_least(team, sums, 1, [](std::uint32_t /*slot*/, std::uint32_t /*units*/) {});
  if (const std::uint32_t mass = team.reduce(own, Plus()); team.rank() == 0) check_mass(step, column, mass);
}

template <class Team, class Sums>
__device__ Kept measure(const Team& team, const Sums& sums, float threshold) {
  Kept kept{0, 0};
  for_each_at_least(team, sums, threshold, [&](std::uint32_t /*slot*/, std::uint32_t units) {
    ++kept.count;
    kept.mass += units;
  });
  return {team.reduce(kept.count, Plus()), team.reduce(kept.mass, Plus())};
}

// Radix select among the sums that reach `floor`. Returns `floor` if there are fewer than `rank` of them.
// A float from 1 to 2^32 has 28 bits that vary: four digits of seven.
template <class Team, class Sums>
__device__ float kth_largest(const Team& team, const Sums& sums, float floor, std::uint32_t rank) {
  constexpr unsigned kBinsPerLane = TeamSpace::kBins / kWarpSize;
  std::uint32_t* bins = team.space.bins;
  std::uint32_t prefix = 0;
  for (int shift = 21; shift >= 0; shift -= 7) {
    for (unsigned bin = team.rank(); bin < TeamSpace::kBins; bin += team.size()) bins[bin] = 0;
    team.sync();
    const float lowest = fmaxf(floor, __uint_as_float(kBitsOfOne + prefix));
    for_each_at_least(team, sums, lowest, [&](std::uint32_t /*slot*/, std::uint32_t units) {
      const std::uint32_t digit = (__float_as_uint(static_cast<float>(units)) - kBitsOfOne - prefix) >> shift;
      if (digit < TeamSpace::kBins) atomicAdd(&bins[digit], 1);
    });
    team.sync();

    // Every warp finds the digit for itself, with lane 0 holding the highest bins.
    std::uint32_t digit = TeamSpace::kBins - 1 - lane() * kBinsPerLane;
    std::uint32_t own = 0;
    for (unsigned bin = 0; bin < kBinsPerLane; ++bin) own += bins[digit - bin];
    const std::uint32_t through = warp_running_sum(own);
    const unsigned reached = __ballot_sync(kAllLanes, through >= rank);
    const int finder = __ffs(reached) - 1;
    if (static_cast<int>(lane()) == finder) {
      for (rank -= through - own; bins[digit] < rank; --digit) rank -= bins[digit];
    }
    team.sync();
    if (reached == 0) return floor;
    rank = __shfl_sync(kAllLanes, rank, finder);
    prefix += __shfl_sync(kAllLanes, digit, finder) << shift;
  }
  return __uint_as_float(kBitsOfOne + prefix);
}

// Returns the least sum that survives, and measures the survivors.
template <class Team, class Sums>
__device__ float pruning_threshold(const Team& team, const Sums& sums, const Pruning& pruning, Kept& kept) {
  const float cutoff = fmaxf(pruning.cutoff * kOne, 1);
  float threshold = cutoff;
  // First the cutoff; then recovery, or else selection and perhaps recovery after it.
  for (int stage = 0;; ++stage) {
    kept = measure(team, sums, threshold);
    if (stage >= 2) return threshold;
    float floor = cutoff;
    std::uint32_t rank = pruning.select;
    if (kept.count < pruning.recover && static_cast<float>(kept.mass) < pruning.recover_mass * kOne) {
      floor = stage == 0 ? 1 : cutoff;
      rank = pruning.recover;
      stage = 1;
    } else if (stage == 1 || pruning.select == 0 || kept.count <= pruning.select) {
      return threshold;
    }
    threshold = kth_largest(team, sums, floor, rank);
  }
}

__device__ inline float power(float value, float exponent) {
  return exponent == 2 ? value * value : exp2f(exponent * log2f(value));
}

// The same for R-MCL. Its threshold is on the powers, and is turned back into one on the sums.
template <class Team, class Sums>
__device__ float pruning_threshold(const Team& team, const Sums& sums, const Regularisation& rule, Kept& kept) {
  std::uint32_t count = 0;
  std::uint32_t most = 0;
  for_each_at_least(team, sums, 1, [&](std::uint32_t /*slot*/, std::uint32_t units) {
    ++count;
    most = max(most, units);
  });
  count = team.reduce(count, Plus());
  const auto largest = static_cast<float>(team.reduce(most, Larger()));
  Count total = 0;
  for_each_at_least(team, sums, 1, [&](std::uint32_t /*slot*/, std::uint32_t units) {
    total += __float2uint_rn(power(static_cast<float>(units) / largest, rule.inflation) * kOne);
  });
  const float top = fmaxf(power(largest / kOne, rule.inflation), 1e-30F);
  const float mean = top * (static_cast<float>(team.reduce(total, Plus())) / kOne / static_cast<float>(count));
  const float least_share = fmaxf(regularised_threshold(mean, top) / top, rule.least_share);
  float threshold = fmaxf(fminf(largest * power(least_share, 1 / rule.inflation), largest), 1);
  kept = measure(team, sums, threshold);
  if (rule.most_entries > 0 && kept.count > rule.most_entries) {
    threshold = nextafterf(kth_largest(team, sums, threshold, rule.most_entries + 1), largest);
    kept = measure(team, sums, threshold);
  }
  return threshold;
}

// Returns where the column's entries go, or null if the next matrix is full.
__device__ inline Entry* reserve_entries(const Step& step, NodeId column, std::uint32_t count, Count& start) {
  start = atomicAdd(&step.counters->entries, Count{count});
  step.next.columns[column] = {start, count, count};
  return start + count <= step.capacity ? step.next.entries + start : nullptr;
}

__device__ inline void write_single_entry(const Step& step, NodeId column, NodeId row) {
  Count start = 0;
  if (Entry* entry = reserve_entries(step, column, 1, start)) *entry = {row, 1};
}

template <class Team>
__device__ void inflate(const Team& team, const Step& step, Entry* entries, const Kept& kept, float max) {
  std::uint32_t shortfall = 0;
  Count inflated_mass = 0;
  for (std::uint32_t at = team.rank(); at < kept.count; at += team.size()) {
    const float units = entries[at].value;
    shortfall += __float2uint_rn(units * ((max - units) / max));
    // Scaled so that the largest is 1, the values can take any power without all underflowing.
    const float inflated = power(units / max, step.rule.inflation);
    inflated_mass += __float2uint_rn(inflated * kOne);
    entries[at].value = inflated;
  }
  shortfall = team.reduce(shortfall, Plus());
  const float scale = kOne / static_cast<float>(team.reduce(inflated_mass, Plus()));
  for (std::uint32_t at = team.rank(); at < kept.count; at += team.size()) entries[at].value *= scale;

  // After normalising, max - sum of squares is sum(v (max - v)) / mass^2.
  const auto mass = static_cast<float>(kept.mass);
  const float chaos = static_cast<float>(shortfall) / mass * (max / mass) * static_cast<float>(kept.count);
  if (team.rank() == 0 && shortfall > 0) atomicMax(&step.counters->chaos_bits, __float_as_uint(chaos));
}

template <class Team, class Sums>
__device__ void finish_column(const Team& team, const Step& step, const Sums& sums, NodeId column) {
  Kept kept{};
  const float threshold = step.rule.regularised ? pruning_threshold(team, sums, step.rule.regularisation, kept)
                                                : pruning_threshold(team, sums, step.rule.pruning, kept);
  if (kept.count == 0) {
    if (team.rank() == 0) write_single_entry(step, column, column);
    return;
  }
  if (team.rank() == 0) {
    reserve_entries(step, column, kept.count, team.space.start);
    team.space.counter = 0;
  }
  team.sync();
  if (team.space.start + kept.count > step.capacity) return;

  Entry* entries = step.next.entries + team.space.start;
  std::uint32_t largest = 0;
  for_each_at_least(team, sums, threshold, [&](std::uint32_t slot, std::uint32_t units) {
    entries[atomicAdd(&team.space.counter, 1)] = {sums.row(slot), static_cast<float>(units)};
    largest = max(largest, units);
  });
  largest = team.reduce(largest, Larger());
  team.sync();
  inflate(team, step, entries, kept, static_cast<float>(largest));
}

}  // namespace entrain::gpu
