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
#pragma unroll
  for (unsigned at = 0; at < kLayoutBinsPerLane; ++at) {
    masses[at] = own += static_cast<float>(column.bins[first + at]) * FaintBins::bottom_of(first + at + 1);
  }
  const float before = warp_running_sum(own) - own;
  std::uint32_t faint_bins = 0;
  std::uint32_t faint = 0;
#pragma unroll
  for (unsigned at = 0; at < kLayoutBinsPerLane; ++at) {
    if (before + masses[at] <= faint_mass) ++faint_bins, faint += column.bins[first + at];
  }
  const bool are_many = warp_reduce(faint, Plus()) >= column.length / 4;
  return are_many ? FaintBins::bottom_of(warp_reduce(faint_bins, Plus())) : 0;
}

__global__ void __launch_bounds__(kBlockThreads)
    arrange_kernel(Step step, MatrixView matrix, Entry* arranged, float faint_mass, bool drops_negligible) {
  __shared__ uint4 all_bins[kBlockThreads / kWarpSize][kLayoutBins / 4];
  if (warp_in_grid() >= step.size) return;
  const ColumnSpan span = matrix.columns[warp_in_grid()];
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
  matrix.columns[warp_in_grid()] = {span.start, through, strong};
  if (through < span.length) atomicAdd(&step.counters->dropped_entries, Count{span.length - through});
}

__global__ void survey_kernel(Step step, MatrixView matrix) {
  const std::uint64_t column = warp_in_grid();
  if (column >= step.size) return;
  const ColumnSpan span = matrix.columns[column];
  ColumnFacts facts{kNoNode, 0, 0, 0};
  for (std::uint32_t at = lane(); at < span.length; at += kWarpSize) {
    const Entry entry = matrix.entries[span.start + at];
    facts.first_row = min(facts.first_row, entry.row);
    facts.last_row = max(facts.last_row, entry.row);
    facts.mass += units_of(entry.value);
    if (at < span.strong) facts.strong_mass = facts.mass;
  }
  facts = {warp_least(facts.first_row), warp_reduce(facts.last_row, Larger()), warp_reduce(facts.strong_mass, Plus()),
           warp_reduce(facts.mass, Plus())};
  if (lane() != 0) return;
  step.left_facts[column] = facts;
  const bool sums_to_one = fabsf(static_cast<float>(facts.mass) - kOne) < 1e-3F * kOne + span.length;
  if (!sums_to_one || facts.last_row >= step.size) atomicAdd(&step.counters->faulty_columns, 1);
}

}  // namespace

void arrange_columns(const Device& device, const Step& step, MatrixView matrix, Entry* arranged, float faint_mass,
                     bool drops_negligible) {
  launch_a_warp_each(device, arrange_kernel, step.size, step, matrix, arranged, faint_mass, drops_negligible);
}

void survey_columns(const Device& device, const Step& step, MatrixView matrix) {
  launch_a_warp_each(device, survey_kernel, step.size, step, matrix);
}

}  // namespace entrain::gpu
