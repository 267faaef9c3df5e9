#include <bit>

#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"
#include "cuda/operands.h"
#include "cuda/primitives.h"

namespace entrain::gpu {
namespace {

// Writes the length of each of the batch's columns, and of each source that one of them needs.
__global__ void measure_kernel(Step step, const NodeId* columns, std::uint32_t count, int* factor_lengths,
                               int* source_lengths) {
  if (warp_in_grid() >= count) return;
  const ColumnSpan factors = step.right.columns[columns[warp_in_grid()]];
  if (lane() == 0) factor_lengths[warp_in_grid()] = static_cast<int>(factors.length);
  for (std::uint32_t at = lane(); at < factors.length; at += kWarpSize) {
    const Entry hop = step.right.entries[factors.start + at];
    if (!is_negligible(hop.value)) source_lengths[hop.row] = static_cast<int>(step.left.columns[hop.row].length);
  }
}

// One thread an entry, since most of the sources' rows are empty. Row i is column columns[i], or column i if that is
// null. A key is the row, then the index.
__global__ void gather_kernel(MatrixView matrix, const NodeId* columns, const int* offsets, std::uint32_t rows,
                              int index_bits, std::uint64_t* keys, std::uint32_t* values) {
  const auto at = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (at >= offsets[rows]) return;
  std::uint32_t row = 0;
  for (std::uint32_t end = rows; end - row > 1;) {
    const std::uint32_t middle = row + (end - row) / 2;
    (offsets[middle] <= at ? row : end) = middle;
  }
  const Entry entry =
      matrix.entries[matrix.columns[columns == nullptr ? row : columns[row]].start + (at - offsets[row])];
  keys[at] = std::uint64_t{row} << index_bits | entry.row;
  values[at] = ExactProducts::factor(entry.value);
}

__global__ void unpack_kernel(const std::uint64_t* keys, const std::uint32_t* packed, std::uint32_t count,
                              int index_bits, int* indices, double* values) {
  const std::uint32_t at = blockIdx.x * blockDim.x + threadIdx.x;
  if (at >= count) return;
  indices[at] = static_cast<int>(keys[at] & ((std::uint64_t{1} << index_bits) - 1));
  values[at] = packed[at];
}

// `lengths` has a last element to spare, and becomes the offsets.
Operand sorted_operand(Device& device, MatrixView matrix, NodeId size, const NodeId* columns, Buffer<int> lengths) {
  Operand operand{std::move(lengths), {}, {}};
  const auto rows = static_cast<std::uint32_t>(operand.rows());
  exclusive_sum(device, operand.offsets);
  const auto count = static_cast<std::uint32_t>(operand.offsets.download_at(rows));
  const auto index_bits = static_cast<int>(std::bit_width(size));
  const unsigned blocks = blocks_for(count, kBlockThreads);

  Buffer<std::uint64_t> keys(device, count);
  Buffer<std::uint32_t> values(device, count);
  launch(device, gather_kernel, blocks, kBlockThreads, 0, matrix, columns, operand.offsets.data(), rows, index_bits,
         keys.data(), values.data());
  sort_pairs(device, keys, values, index_bits + static_cast<int>(std::bit_width(rows)));
  operand.indices = Buffer<int>(device, count);
  operand.values = Buffer<double>(device, count);
  launch(device, unpack_kernel, blocks, kBlockThreads, 0, keys.data(), values.data(), count, index_bits,
         operand.indices.data(), operand.values.data());
  return operand;
}

}  // namespace

Operands operands_for(Device& device, const Step& step, std::span<const NodeId> columns) {
  Buffer<int> factor_lengths(device, columns.size() + 1);
  Buffer<int> source_lengths(device, std::size_t{step.size} + 1);
  factor_lengths.zero();
  source_lengths.zero();
  launch_a_warp_each(device, measure_kernel, columns.size(), step, columns.data(),
                     static_cast<std::uint32_t>(columns.size()), factor_lengths.data(), source_lengths.data());
  return {sorted_operand(device, step.right, step.size, columns.data(), std::move(factor_lengths)),
          sorted_operand(device, step.left, step.size, nullptr, std::move(source_lengths))};
}

}  // namespace entrain::gpu
