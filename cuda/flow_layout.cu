// Makes a finished matrix ready to be multiplied. A warp takes a column.
#include "backend/faint_entries.h"
#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"

namespace entrain::gpu {
namespace {

// The CPU's panels compute many faint products along with the strong ones, and a GPU computes none. With this share of
// the faint mass its clusters are as near to mcl's.
constexpr float kFaintShare = 0.25F;
constexpr unsigned kLayoutBins = 2 * kMostBuckets;
constexpr unsigned kLayoutBinsPerLane = kLayoutBins / kWarpSize;
static_assert(kLayoutBins == FaintBins::kCount);

struct ColumnInWarp {
  const Entry* entries;
  std::uint32_t length;
  float least;
  std::uint32_t* bins;

  template <class Visit>
  __device__ void for_each(const Visit& visit) const {
    for (std::uint32_t at = lane(); at < length; at += kWarpSize) {
      if (const Entry entry = entries[at]; entry.value >= least) visit(entry);
    }
  }

  template <class BinOf>
  __device__ void count_by(const BinOf& bin_of) const {
    __syncwarp();
    reinterpret_cast<uint4*>(bins)[lane()] = uint4{};
    __syncwarp();
    for_each([&](Entry entry) { atomicAdd(&bins[bin_of(entry)], 1); });
    __syncwarp();
  }
};

// What faint_entries_of() finds on the host; or 0 if too few entries are faint to be worth setting apart.
__device__ float least_strong_of(const ColumnInWarp& column, float faint_mass) {
  if (faint_mass == 0 || column.length < kFewestEntriesWithFaint) return 0;
  column.count_by([](Entry entry) { return FaintBins::of(entry.value); });
  const unsigned first = lane() * kLayoutBinsPerLane;
  float masses[kLayoutBinsPerLane];
  float own = 0;
  std::uint32_t count = 0;
#pragma unroll
  for (unsigned at = 0; at < kLayoutBinsPerLane; ++at) {
    masses[at] = own += static_cast<float>(column.bins[first + at]) * FaintBins::bottom_of(first + at + 1);
    count += column.bins[first + at];
  }
  // Of the entries that stay, so that arranging a column again changes nothing.
  count = warp_reduce(count, Plus());
  const float before = warp_running_sum(own) - own;
  std::uint32_t faint_bins = 0;
  std::uint32_t faint = 0;
#pragma unroll
  for (unsigned at = 0; at < kLayoutBinsPerLane; ++at) {
    if (before + masses[at] <= faint_mass) ++faint_bins, faint += column.bins[first + at];
  }
  const bool are_many = warp_reduce(faint, Plus()) >= count / 4 && count >= kFewestEntriesWithFaint;
  return are_many ? FaintBins::bottom_of(warp_reduce(faint_bins, Plus())) : 0;
}

__global__ void __launch_bounds__(kBlockThreads)
    arrange_kernel(Step step, MatrixView matrix, Entry* arranged, float faint_mass, bool drops_negligible) {
  __shared__ uint4 all_bins[kBlockThreads / kWarpSize][kLayoutBins / 4];
  if (warp_in_grid() >= step.count) return;
  const ColumnSpan span = matrix.columns[step.first + warp_in_grid()];
  arranged += span.start;
  if (span.length <= 1) {
    if (lane() < span.length) *arranged = matrix.entries[span.start];
    return;
  }
  const ColumnInWarp column{matrix.entries + span.start, span.length,
                            drops_negligible ? negligible_flow(faint_mass, span.length) : 0,
                            &all_bins[threadIdx.x / kWarpSize][0].x};
  const float least_strong = least_strong_of(column, kFaintShare * faint_mass);
  const auto bin_of = [&](Entry entry) {
    return (entry.row >> step.bucket_shift) % kMostBuckets + (entry.value < least_strong ? kMostBuckets : 0);
  };
  column.count_by(bin_of);
  uint4& bins = reinterpret_cast<uint4*>(column.bins)[lane()];
  const uint4 counts = bins;
  const std::uint32_t own = counts.x + counts.y + counts.z + counts.w;
  const std::uint32_t through = warp_running_sum(own);
  const std::uint32_t first = through - own;
  bins = {first, first + counts.x, first + counts.x + counts.y, through - counts.w};
  const std::uint32_t strong = __shfl_sync(kAllLanes, first, kWarpSize / 2);
  __syncwarp();
  column.for_each([&](Entry entry) { arranged[atomicAdd(&column.bins[bin_of(entry)], 1)] = entry; });
  if (lane() != kWarpSize - 1) return;
  matrix.columns[step.first + warp_in_grid()] = {span.start, through, strong};
  if (through < span.length) atomicAdd(&step.counters->dropped_entries, Count{span.length - through});
}

__device__ ColumnFacts facts_of(const Entry* entries, ColumnSpan span) {
  PartFacts seen{kNoNode, 0, 0, 0};
  const auto through = [&](std::uint32_t begin, std::uint32_t end) {
    for (std::uint32_t at = begin + lane(); at < end; at += kWarpSize) {
      const Entry entry = load_entry(entries + span.start + at);
      seen = {min(seen.first_row, entry.row), max(seen.last_row, entry.row), 0, seen.mass + units_of(entry.value)};
    }
    return PartFacts{warp_least(seen.first_row), warp_reduce(seen.last_row, Larger()), end,
                     warp_reduce(seen.mass, Plus())};
  };
  const PartFacts strong = through(0, span.strong);
  return {strong, span.strong == span.length ? strong : through(span.strong, span.length)};
}

__global__ void survey_kernel(Step step, MatrixView matrix) {
  if (warp_in_grid() >= step.count) return;
  const std::uint64_t column = step.first + warp_in_grid();
  const ColumnFacts facts = facts_of(matrix.entries, matrix.columns[column]);
  if (lane() != 0) return;
  step.left_facts[column] = facts;
  const bool sums_to_one = fabsf(static_cast<float>(facts.whole.mass) - kOne) < 1e-3F * kOne + facts.whole.length;
  if (!sums_to_one || facts.whole.last_row >= step.size) atomicAdd(&step.counters->faulty_columns, 1);
}

__global__ void place_kernel(Step step, MatrixView listed, const NodeId* names, std::uint32_t count) {
  if (warp_in_grid() >= count) return;
  const ColumnSpan span = listed.columns[warp_in_grid()];
  const ColumnFacts facts = facts_of(listed.entries, span);
  if (lane() != 0) return;
  step.left.columns[names[warp_in_grid()]] = span;
  step.left_facts[names[warp_in_grid()]] = facts;
}

__global__ void collect_kernel(MatrixView matrix, NodeId first, const std::uint64_t* starts, std::uint32_t count,
                               Entry* collected) {
  if (warp_in_grid() >= count) return;
  const ColumnSpan span = matrix.columns[first + warp_in_grid()];
  collected += starts[warp_in_grid()];
  for (std::uint32_t at = lane(); at < span.length; at += kWarpSize) collected[at] = matrix.entries[span.start + at];
}

}  // namespace

void arrange_columns(const Device& device, const Step& step, MatrixView matrix, Entry* arranged, float faint_mass,
                     bool drops_negligible) {
  launch_a_warp_each(device, arrange_kernel, step.count, step, matrix, arranged, faint_mass, drops_negligible);
}

void survey_columns(const Device& device, const Step& step, MatrixView matrix) {
  launch_a_warp_each(device, survey_kernel, step.count, step, matrix);
}

void place_columns(const Device& device, const Step& step, MatrixView listed, const Buffer<NodeId>& names) {
  const auto count = static_cast<std::uint32_t>(names.size());
  launch_a_warp_each(device, place_kernel, count, step, listed, names.data(), count);
}

void collect_columns(const Device& device, MatrixView matrix, NodeId first, const Buffer<std::uint64_t>& starts,
                     Entry* collected) {
  const auto count = static_cast<std::uint32_t>(starts.size());
  launch_a_warp_each(device, collect_kernel, count, matrix, first, starts.data(), count, collected);
}

}  // namespace entrain::gpu
