#include <bit>

#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"
#include "cuda/operands.h"
#include "cuda/primitives.h"

namespace entrain::gpu {
namespace {

// Part 2k is the strong entries of source k, and part 2k + 1 its faint ones.
__device__ std::uint64_t start_of_part(const MatrixView& matrix, std::uint32_t part) {
  const ColumnSpan span = matrix.columns[part / 2];
  return span.start + (part % 2 == 0 ? 0 : span.strong);
}

// One thread an entry, since most of the parts are not needed. False past the last.
__device__ bool find_entry(const int* offsets, std::uint32_t rows, std::uint32_t& row, std::uint32_t& place) {
  if (thread_in_grid() >= offsets[rows]) return false;
  const auto at = static_cast<int>(thread_in_grid());
  row = 0;
  for (std::uint32_t end = rows; end - row > 1;) {
    const std::uint32_t middle = row + (end - row) / 2;
    (offsets[middle] <= at ? row : end) = middle;
  }
  place = at - offsets[row];
  return true;
}

struct Lengths {
  int* factors;   // of each of the batch's columns
  int* needed;    // of each part that one of them needs
  int* unsorted;  // the same, unless an earlier batch sorted it
};

__global__ void measure_kernel(Step step, const NodeId* columns, std::uint32_t count, const std::uint8_t* is_sorted,
                               Lengths lengths) {
  if (warp_in_grid() >= count) return;
  const ColumnSpan factors = step.right.columns[columns[warp_in_grid()]];
  if (lane() == 0) lengths.factors[warp_in_grid()] = static_cast<int>(factors.length + factors.strong);
  const auto need = [&](std::uint32_t part, std::uint32_t length) {
    lengths.needed[part] = static_cast<int>(length);
    if (is_sorted[part] == 0) lengths.unsorted[part] = static_cast<int>(length);
  };
  for (std::uint32_t at = lane(); at < factors.length; at += kWarpSize) {
    const Entry hop = step.right.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const ColumnSpan source = step.left.columns[hop.row];
    need(2 * hop.row, source.strong);
    if (at < factors.strong) need(2 * hop.row + 1, source.length - source.strong);
  }
}

// Entries on their way through a sort. A key is the row of the operand, then the index.
struct Keyed {
  const int* offsets;
  std::uint32_t rows;
  int index_bits;
  std::uint64_t* keys;
  float* values;

  __device__ void put(std::uint32_t row, std::uint32_t index, float value) const {
    keys[thread_in_grid()] = std::uint64_t{row} << index_bits | index;
    values[thread_in_grid()] = value;
  }
  __device__ Entry get() const {
    return {static_cast<NodeId>(keys[thread_in_grid()] & ((std::uint64_t{1} << index_bits) - 1)),
            values[thread_in_grid()]};
  }
};

// A strong factor is listed for both parts of its source.
__global__ void key_factors_kernel(Keyed keyed, MatrixView right, const NodeId* columns) {
  std::uint32_t row = 0;
  std::uint32_t place = 0;
  if (!find_entry(keyed.offsets, keyed.rows, row, place)) return;
  const ColumnSpan factors = right.columns[columns[row]];
  const bool is_again = place >= factors.length;
  const Entry hop = right.entries[factors.start + (is_again ? place - factors.length : place)];
  keyed.put(row, 2 * hop.row + is_again, hop.value);
}

__global__ void unpack_factors_kernel(Keyed keyed, int* indices, double* values) {
  if (thread_in_grid() >= keyed.offsets[keyed.rows]) return;
  const Entry entry = keyed.get();
  indices[thread_in_grid()] = static_cast<int>(entry.row);
  values[thread_in_grid()] = ExactProducts::factor(entry.value);
}

__global__ void key_sources_kernel(Keyed keyed, MatrixView left) {
  std::uint32_t part = 0;
  std::uint32_t place = 0;
  if (!find_entry(keyed.offsets, keyed.rows, part, place)) return;
  const Entry entry = left.entries[start_of_part(left, part) + place];
  keyed.put(part, entry.row, entry.value);
}

__global__ void put_back_kernel(Keyed keyed, MatrixView left, std::uint8_t* is_sorted) {
  if (thread_in_grid() >= keyed.offsets[keyed.rows]) return;
  const auto part = static_cast<std::uint32_t>(keyed.keys[thread_in_grid()] >> keyed.index_bits);
  left.entries[start_of_part(left, part) + (thread_in_grid() - keyed.offsets[part])] = keyed.get();
  is_sorted[part] = 1;
}

__global__ void copy_sources_kernel(MatrixView left, const int* offsets, std::uint32_t parts, int* indices,
                                    double* values) {
  std::uint32_t part = 0;
  std::uint32_t place = 0;
  if (!find_entry(offsets, parts, part, place)) return;
  const Entry entry = left.entries[start_of_part(left, part) + place];
  indices[thread_in_grid()] = static_cast<int>(entry.row);
  values[thread_in_grid()] = ExactProducts::factor(entry.value);
}

// `lengths` has a last element to spare, and becomes offsets. Returns their total.
std::size_t sum_lengths(Device& device, Buffer<int>& lengths) {
  exclusive_sum(device, lengths);
  return lengths.download_at(lengths.size() - 1);
}

Operand operand_with(Device& device, Buffer<int> lengths) {
  const std::size_t count = sum_lengths(device, lengths);
  return {std::move(lengths), {device, count}, {device, count}};
}

// Calls fill(keyed), sorts, and calls use(keyed).
template <class Fill, class Use>
void sort_entries(Device& device, const Buffer<int>& offsets, std::size_t count, std::uint32_t indices,
                  const Fill& fill, const Use& use) {
  if (count == 0) return;
  const auto rows = static_cast<std::uint32_t>(offsets.size() - 1);
  const auto index_bits = static_cast<int>(std::bit_width(indices));
  Buffer<std::uint64_t> keys(device, count);
  Buffer<float> values(device, count);
  fill(Keyed{offsets.data(), rows, index_bits, keys.data(), values.data()});
  sort_pairs(device, keys, values, index_bits + static_cast<int>(std::bit_width(rows)));
  use(Keyed{offsets.data(), rows, index_bits, keys.data(), values.data()});
}

Buffer<int> zeros(Device& device, std::size_t count) {
  Buffer<int> values(device, count);
  values.zero();
  return values;
}

}  // namespace

Operands operands_for(Device& device, const Step& step, std::span<const NodeId> columns,
                      const Buffer<std::uint8_t>& is_sorted) {
  const auto parts = static_cast<std::uint32_t>(is_sorted.size());
  Buffer<int> factor_lengths = zeros(device, columns.size() + 1);
  Buffer<int> needed = zeros(device, std::size_t{parts} + 1);
  Buffer<int> unsorted = zeros(device, needed.size());
  launch_a_warp_each(device, measure_kernel, columns.size(), step, columns.data(),
                     static_cast<std::uint32_t>(columns.size()), is_sorted.data(),
                     Lengths{factor_lengths.data(), needed.data(), unsorted.data()});

  const std::size_t fresh = sum_lengths(device, unsorted);
  sort_entries(
      device, unsorted, fresh, step.size,
      [&](Keyed keyed) { launch_a_thread_each(device, key_sources_kernel, fresh, keyed, step.left); },
      [&](Keyed keyed) { launch_a_thread_each(device, put_back_kernel, fresh, keyed, step.left, is_sorted.data()); });

  Operand factors = operand_with(device, std::move(factor_lengths));
  const std::size_t count = factors.indices.size();
  sort_entries(
      device, factors.offsets, count, parts,
      [&](Keyed keyed) { launch_a_thread_each(device, key_factors_kernel, count, keyed, step.right, columns.data()); },
      [&](Keyed keyed) {
        launch_a_thread_each(device, unpack_factors_kernel, count, keyed, factors.indices.data(),
                             factors.values.data());
      });

  Operand sources = operand_with(device, std::move(needed));
  launch_a_thread_each(device, copy_sources_kernel, sources.indices.size(), step.left, sources.offsets.data(), parts,
                       sources.indices.data(), sources.values.data());
  return {std::move(factors), std::move(sources)};
}

}  // namespace entrain::gpu
