// Columns that one team takes from the products to the survivors, in a table that can't fill: the small ones in a
// warp's shared memory, and the wide ones in global memory or through cuSPARSE.
#include "cuda/flow_finish.cuh"
#include "cuda/flow_kernels.h"
#include "cuda/flow_table.cuh"

namespace entrain::gpu {
namespace {

// A few threads share each source column: more of them, the longer the sources are.
template <class Team, class Add>
__device__ void for_each_product(const Team& team, const Step& step, const ColumnPlan& plan, NodeId column,
                                 const Add& add) {
  const ColumnSpan factors = step.right.columns[column];
  unsigned shift = 0;
  while ((1U << shift) < team.size() && (std::uint64_t{factors.length} << (shift + 1)) <= team.size()) ++shift;
  while (shift < 5 && (std::uint64_t{factors.length} << (shift + 2)) <= plan.products) ++shift;
  const unsigned sharers = 1U << shift;

  for (std::uint32_t at = team.rank() >> shift; at < factors.length; at += team.size() >> shift) {
    const Entry hop = step.right.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const ColumnSpan source = step.left.columns[hop.row];
    const Entry* entries = step.left.entries + source.start;
    const std::uint32_t length = at < factors.strong ? source.length : source.strong;
    std::uint32_t each = team.rank() % sharers;
    // Two loads in flight hide some of their latency.
#pragma unroll 1
    for (; each + sharers < length; each += 2 * sharers) {
      const Entry pair[] = {entries[each], entries[each + sharers]};
      for (const Entry& entry : pair) add(entry, hop.value);
    }
    if (each < length) add(entries[each], hop.value);
  }
}

template <class Arithmetic, class Team>
__device__ void compute_column(const Team& team, const Step& step, const ColumnPlan& plan, NodeId column,
                               std::uint32_t* memory, std::uint64_t words) {
  const Table<Arithmetic> table(memory, words, plan, column);
  table.clear(team);
  if (team.rank() == 0) team.space.counter = 0;
  team.sync();
  const auto add = [&](std::uint32_t slot, Entry entry, float factor) {
    atomicAdd(table.sums() + slot, Arithmetic::product(entry.value, Arithmetic::factor(factor)));
  };
  if (table.is_direct()) {
    for_each_product(team, step, plan, column,
                     [&](Entry entry, float factor) { add(table.direct_slot(entry.row), entry, factor); });
  } else {
    for_each_product(team, step, plan, column, [&](Entry entry, float factor) {
      std::uint32_t slot = 0;
      table.find_slot(entry.row, team.space.counter, slot);
      add(slot, entry, factor);
    });
  }
  team.sync();
  check_mass(team, step, table.column(), column);
  finish_column(team, step, table.column(), column);
}

__global__ void __launch_bounds__(kBlockThreads, 4) warp_column_kernel(Step step, std::uint32_t count) {
  __shared__ TeamSpace spaces[kBlockThreads / kWarpSize];
  __shared__ uint4 tables[kBlockThreads / kWarpSize][kWarpTableWords / 4];
  if (warp_in_grid() >= count) return;
  const NodeId column = step.queues[kWarpQueue][warp_in_grid()];
  const ColumnPlan plan = step.plans[column];
  // Most columns spend the last steps flowing to one attractor.
  if (plan.row_count <= 1) {
    if (lane() == 0) write_single_entry(step, column, plan.row_count == 0 ? column : plan.first_row);
    return;
  }
  const unsigned warp = threadIdx.x / kWarpSize;
  compute_column<RoundedProducts>(Warp{spaces[warp]}, step, plan, column, &tables[warp][0].x, kWarpTableWords);
}

__global__ void __launch_bounds__(kBlockThreads, 4)
    wide_column_kernel(Step step, const NodeId* columns, std::uint32_t count, std::uint32_t* tables,
                       std::uint64_t table_words) {
  __shared__ TeamSpace space;
  const Block block{space};
  for (std::uint32_t at = blockIdx.x; at < count; at += gridDim.x) {
    const NodeId column = columns[at];
    compute_column<ExactProducts>(block, step, ColumnPlan(step.plans[column]), column,
                                  tables + blockIdx.x * table_words, table_words);
    block.sync();
  }
}

struct MultipliedColumn {
  const int* rows;
  const double* values;
  std::uint32_t count;

  __device__ std::uint32_t slots() const { return count; }
  __device__ std::uint32_t units(std::uint32_t slot) const {
    return slot < count ? ExactProducts::units(__double2ull_rn(values[slot])) : 0;
  }
  __device__ uint4 four_units(std::uint32_t slot) const {
    return {units(slot), units(slot + 1), units(slot + 2), units(slot + 3)};
  }
  __device__ NodeId row(std::uint32_t slot) const { return rows[slot]; }
};

// A block each, since a batch may have only a few hundred columns.
__global__ void __launch_bounds__(kBlockThreads, 4)
    multiplied_column_kernel(Step step, const NodeId* columns, ProductView product) {
  __shared__ TeamSpace space;
  const int start = product.offsets[blockIdx.x];
  const MultipliedColumn sums{product.rows + start, product.values + start,
                              static_cast<std::uint32_t>(product.offsets[blockIdx.x + 1] - start)};
  check_mass(Block{space}, step, sums, columns[blockIdx.x]);
  finish_column(Block{space}, step, sums, columns[blockIdx.x]);
}

// Deliberately plain, and sharing nothing with the kernels that it helps to check.
__global__ void sample_kernel(Step step, NodeId column, Entry* list, Entry* end) {
  const auto append = [&](const Entry* entries, std::uint32_t count, float factor) {
    for (std::uint32_t at = threadIdx.x; at < count && list + at < end; at += blockDim.x) {
      list[at] = {entries[at].row, entries[at].value * factor};
    }
    list += count;
  };
  const ColumnSpan factors = step.right.columns[column];
  for (std::uint32_t at = 0; at < factors.length; ++at) {
    const Entry hop = step.right.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const ColumnSpan source = step.left.columns[hop.row];
    append(step.left.entries + source.start, at < factors.strong ? source.length : source.strong, hop.value);
  }
  const ColumnSpan result = step.next.columns[column];
  if (threadIdx.x == 0 && list < end) *list = {result.length, 0};
  ++list;
  append(step.next.entries + result.start, result.length, 1);
}

}  // namespace

void finish_warp_columns(const Device& device, const Step& step, std::uint32_t count) {
  launch_a_warp_each(device, warp_column_kernel, count, step, count);
}

void finish_wide_columns(const Device& device, const Step& step, std::span<const NodeId> columns,
                         const Buffer<std::uint32_t>& tables, std::uint64_t table_words) {
  launch(device, wide_column_kernel, static_cast<unsigned>(tables.size() / table_words), kBlockThreads, 0, step,
         columns.data(), static_cast<std::uint32_t>(columns.size()), tables.data(), table_words);
}

void finish_multiplied_columns(const Device& device, const Step& step, std::span<const NodeId> columns,
                               ProductView product) {
  launch(device, multiplied_column_kernel, columns.size(), kBlockThreads, 0, step, columns.data(), product);
}

void list_sample(const Device& device, const Step& step, Sample sample, std::span<Entry> list) {
  launch(device, sample_kernel, 1, kBlockThreads / 2, 0, step, sample.column(), list.data(), list.data() + list.size());
}

}  // namespace entrain::gpu
