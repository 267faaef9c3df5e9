// A flow column has about a dozen entries, so most of these kernels give it one thread. Its entries are in no fixed
// order, so sums over them are integers.
#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"
#include "cuda/regularised_kernels.h"

namespace entrain::gpu {
namespace {

template <class Visit>
__device__ void for_each_entry(MatrixView matrix, std::uint64_t column, const Visit& visit) {
  const ColumnSpan span = matrix.columns[column];
  for (std::uint32_t at = 0; at < span.length; ++at) visit(matrix.entries[span.start + at]);
}

__global__ void mass_kernel(MatrixView flow, NodeId size, Count* masses) {
  if (thread_in_grid() >= size) return;
  for_each_entry(flow, thread_in_grid(),
                 [&](Entry entry) { atomicAdd(&masses[entry.row], Count{__float2uint_rn(entry.value * kOne)}); });
}

__global__ void crowding_kernel(MatrixView flow, NodeId size, const Count* masses, float balance, float* scales) {
  if (thread_in_grid() >= size) return;
  Count units = 0;
  for_each_entry(flow, thread_in_grid(),
                 [&](Entry entry) { units += __float2ull_rn(entry.value * static_cast<float>(masses[entry.row])); });
  const float crowding = static_cast<float>(units) / kOne;
  scales[thread_in_grid()] = crowding > 1 ? exp2f(-balance * log2f(crowding)) : 1;
}

// The walk's entries never move, so this sum of floats is the same every time.
__global__ void balance_kernel(MatrixView walk, NodeId size, const float* scales, Entry* balanced) {
  if (warp_in_grid() >= size) return;
  const ColumnSpan span = walk.columns[warp_in_grid()];
  float total = 0;
  for (std::uint64_t at = span.start + lane(); at < span.start + span.length; at += kWarpSize) {
    Entry entry = walk.entries[at];
    total += entry.value *= scales[entry.row];
    balanced[at] = entry;
  }
  total = warp_reduce(total, Plus());
  for (std::uint64_t at = span.start + lane(); at < span.start + span.length; at += kWarpSize)
    balanced[at].value /= total;
}

__global__ void peak_kernel(MatrixView flow, NodeId size, Peak* peaks, Count* total_change) {
  Count change = 0;
  if (thread_in_grid() < size) {
    Peak peak;
    for_each_entry(flow, thread_in_grid(), [&](Entry entry) {
      if (entry.value > peak.value || (entry.value == peak.value && entry.row < peak.row))
        peak = {entry.row, entry.value};
    });
    change = __float2uint_rn(change_between(peaks[thread_in_grid()], peak) * kOne);
    peaks[thread_in_grid()] = peak;
  }
  change = warp_reduce(change, Plus());
  if (lane() == 0) atomicAdd(total_change, change);
}

__global__ void inherit_kernel(const ColumnSpan* columns, const NodeId* parents, NodeId size, ColumnSpan* finer) {
  if (thread_in_grid() < size) finer[thread_in_grid()] = columns[parents[thread_in_grid()]];
}

__global__ void redirect_kernel(Entry* entries, std::uint64_t count, const NodeId* heirs) {
  if (thread_in_grid() < count) entries[thread_in_grid()].row = heirs[entries[thread_in_grid()].row];
}

}  // namespace

Buffer<Entry> balanced_walk(Device& device, NodeId size, MatrixView flow, MatrixView walk, std::uint64_t walk_entries,
                            float balance) {
  Buffer<Count> masses(device, size);
  const Buffer<float> scales(device, size);
  Buffer<Entry> balanced(device, walk_entries);
  masses.zero();
  launch_a_thread_each(device, mass_kernel, size, flow, size, masses.data());
  launch_a_thread_each(device, crowding_kernel, size, flow, size, masses.data(), balance, scales.data());
  launch_a_warp_each(device, balance_kernel, size, walk, size, scales.data(), balanced.data());
  return balanced;
}

double update_peaks(Device& device, MatrixView flow, Buffer<Peak>& peaks) {
  const auto size = static_cast<NodeId>(peaks.size());
  Buffer<Count> change(device, 1);
  change.zero();
  launch_a_thread_each(device, peak_kernel, size, flow, size, peaks.data(), change.data());
  return static_cast<double>(change.download_at(0)) / kOne;
}

Buffer<ColumnSpan> projected_columns(Device& device, const Buffer<ColumnSpan>& columns, Buffer<Entry>& entries,
                                     const Buffer<NodeId>& parents, const Buffer<NodeId>& heirs) {
  const auto size = static_cast<NodeId>(parents.size());
  Buffer<ColumnSpan> finer(device, size);
  launch_a_thread_each(device, inherit_kernel, size, columns.data(), parents.data(), size, finer.data());
  launch_a_thread_each(device, redirect_kernel, entries.size(), entries.data(), std::uint64_t{entries.size()},
                       heirs.data());
  return finer;
}

}  // namespace entrain::gpu
