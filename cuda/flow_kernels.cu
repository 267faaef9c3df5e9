// A step of flow in one kernel a column: sum its products in a table, prune, inflate, and write only the survivors.
//
// No column's width is estimated. Its product count and its range of rows, which are cheap to find, choose the first
// table to try, and a column that fills its table is handed to the next larger.
#include <algorithm>

#include "cuda/flow_finish.cuh"
#include "cuda/flow_kernels.h"
#include "cuda/flow_table.cuh"

namespace entrain::gpu {
namespace {

constexpr std::uint32_t kWarpTableWords = 1024;
constexpr std::uint64_t kMostProductsForWarp = 8192;
constexpr std::uint32_t kSmallTableWords = 6144;
constexpr unsigned kSmallBlockThreads = 128;
// When only one block fits on a multiprocessor, it needs more warps to hide the latency of memory.
constexpr unsigned kLargeBlockThreads = 512;

using SharedTable = Table<RoundedProducts>;
using WideTable = Table<ExactProducts>;

__device__ void enqueue(const Step& step, Queue queue, NodeId column) {
  // Indexing the parameter with a variable would copy all of it to local memory.
  NodeId* columns = step.queues[kWideQueue];
  if (queue == kWarpQueue) columns = step.queues[kWarpQueue];
  if (queue == kSmallBlockQueue) columns = step.queues[kSmallBlockQueue];
  if (queue == kLargeBlockQueue) columns = step.queues[kLargeBlockQueue];
  columns[atomicAdd(&step.counters->queued[queue], 1)] = column;
  if (queue == kWideQueue) atomicMax(&step.counters->wide_words, Count{WideTable::ample_words(step.plans[column])});
}

__device__ Queue first_queue(const Step& step, const ColumnPlan& plan) {
  if (step.all_wide) return kWideQueue;
  const std::uint64_t words = SharedTable::ample_words(plan);
  if (words <= kWarpTableWords && plan.products <= kMostProductsForWarp) return kWarpQueue;
  const bool needs_no_probing = plan.row_count <= step.large_table_words && plan.row_count <= plan.products;
  return words > kSmallTableWords && needs_no_probing ? kLargeBlockQueue : kSmallBlockQueue;
}

// The least of the lanes' firsts and the greatest of their lasts.
__device__ RowRange warp_span(RowRange rows) {
  return {~warp_reduce(~rows.first, Larger()), warp_reduce(rows.last, Larger())};
}

__global__ void survey_kernel(Step step, MatrixView matrix) {
  const std::uint64_t column = warp_in_grid();
  if (column >= step.size) return;
  const ColumnSpan span = matrix.columns[column];
  RowRange rows{kNoNode, 0};
  double sum = 0;
  for (std::uint32_t at = lane(); at < span.length; at += kWarpSize) {
    const Entry entry = matrix.entries[span.start + at];
    rows = {min(rows.first, entry.row), max(rows.last, entry.row)};
    sum += entry.value;
  }
  rows = warp_span(rows);
  const float total = warp_reduce(static_cast<float>(sum), Plus());
  if (lane() != 0) return;
  step.left_rows[column] = rows;
  if (!(fabsf(total - 1) < 1e-3F) || rows.last >= step.size) atomicAdd(&step.counters->faulty_columns, 1);
  if (column == step.sample) step.counters->sample_result = span;
}

__global__ void plan_kernel(Step step) {
  if (warp_in_grid() >= step.size) return;
  const auto column = static_cast<NodeId>(warp_in_grid());
  const ColumnSpan factors = step.right.columns[column];
  RowRange rows{kNoNode, 0};
  Count products = 0;
  for (std::uint32_t at = lane(); at < factors.length; at += kWarpSize) {
    const Entry hop = step.right.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const RowRange source = step.left_rows[hop.row];
    rows = {min(rows.first, source.first), max(rows.last, source.last)};
    products += step.left.columns[hop.row].length;
  }
  rows = warp_span(rows);
  products = warp_reduce(products, Plus());
  if (lane() != 0) return;

  const ColumnPlan plan{products, rows.first, products == 0 ? 0 : rows.last - rows.first + 1};
  step.plans[column] = plan;
  const ColumnRule& rule = step.rule;
  std::uint32_t most_kept = rule.pruning.select == 0 ? 0 : max(rule.pruning.select, rule.pruning.recover);
  if (rule.regularised) most_kept = rule.regularisation.most_entries;
  if (most_kept == 0) most_kept = kNoNode;
  atomicAdd(&step.counters->entry_bound, max(Count{1}, min(products, Count{min(plan.row_count, most_kept)})));
  if (column == step.sample) step.counters->sample_products = products;
  enqueue(step, plan.row_count <= 1 ? kWarpQueue : first_queue(step, plan), column);
}

__global__ void __launch_bounds__(kBlockThreads, 1) warp_column_kernel(Step step, std::uint32_t count) {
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
  const Warp warp{spaces[threadIdx.x / kWarpSize]};
  SharedTable table(&tables[threadIdx.x / kWarpSize][0].x, kWarpTableWords, plan, column);
  table.sum_products(warp, step, plan, column);
  finish_column(warp, step, table, column);
}

// The count is read here, because the kernel before may have added to the queue.
__global__ void __launch_bounds__(kLargeBlockThreads, 1)
    block_column_kernel(Step step, const NodeId* columns, Queue queue, std::uint32_t table_words) {
  __shared__ TeamSpace space;
  extern __shared__ uint4 table_memory[];
  const Block block{space};
  for (std::uint32_t at = blockIdx.x, count = step.counters->queued[queue]; at < count; at += gridDim.x) {
    const NodeId column = columns[at];
    const ColumnPlan plan = step.plans[column];
    SharedTable table(&table_memory[0].x, table_words, plan, column);
    if (table.sum_products(block, step, plan, column)) {
      finish_column(block, step, table, column);
    } else if (threadIdx.x == 0) {
      enqueue(step, static_cast<Queue>(queue + 1), column);
    }
    block.sync();
  }
}

__global__ void __launch_bounds__(kBlockThreads, 1)
    wide_column_kernel(Step step, const NodeId* columns, std::uint32_t count, std::uint32_t* tables,
                       std::uint64_t table_words) {
  __shared__ TeamSpace space;
  const Block block{space};
  for (std::uint32_t at = blockIdx.x; at < count; at += gridDim.x) {
    const NodeId column = columns[at];
    const ColumnPlan plan = step.plans[column];
    WideTable table(tables + blockIdx.x * table_words, table_words, plan, column);
    table.sum_products(block, step, plan, column);
    finish_column(block, step, table, column);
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

__global__ void __launch_bounds__(kBlockThreads, 1)
    multiplied_column_kernel(Step step, const NodeId* columns, std::uint32_t count, ProductView product) {
  __shared__ TeamSpace spaces[kBlockThreads / kWarpSize];
  const std::uint64_t at = warp_in_grid();
  if (at >= count) return;
  const int start = product.offsets[at];
  const MultipliedColumn sums{product.rows + start, product.values + start,
                              static_cast<std::uint32_t>(product.offsets[at + 1] - start)};
  finish_column(Warp{spaces[threadIdx.x / kWarpSize]}, step, sums, columns[at]);
}

// Deliberately plain, and sharing nothing with the kernels that it helps to check.
__global__ void sample_products_kernel(Step step, Entry* products) {
  const ColumnSpan factors = step.right.columns[step.sample];
  for (std::uint32_t at = 0; at < factors.length; ++at) {
    const Entry hop = step.right.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const ColumnSpan source = step.left.columns[hop.row];
    for (std::uint32_t each = threadIdx.x; each < source.length; each += blockDim.x) {
      const Entry entry = step.left.entries[source.start + each];
      products[each] = {entry.row, entry.value * hop.value};
    }
    products += source.length;
  }
}

}  // namespace

std::uint32_t large_table_words(const Device& device, NodeId size) {
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, block_column_kernel), "load Entrain's kernels");
  const auto bytes =
      static_cast<int>(device.properties().sharedMemPerBlockOptin - attributes.sharedSizeBytes) / 16 * 16;
  check(cudaFuncSetAttribute(block_column_kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, bytes),
        "grant shared memory");
  return std::min<std::uint32_t>(bytes / 4, (size + 3) / 4 * 4);
}

void survey_columns(const Device& device, const Step& step, MatrixView matrix) {
  launch_a_warp_each(device, survey_kernel, step.size, step, matrix);
}

void plan_columns(const Device& device, const Step& step) { launch_a_warp_each(device, plan_kernel, step.size, step); }

void finish_queued_columns(const Device& device, const Step& step, const StepCounters& planned) {
  launch_a_warp_each(device, warp_column_kernel, planned.queued[kWarpQueue], step, planned.queued[kWarpQueue]);
  const std::uint32_t small = planned.queued[kSmallBlockQueue];
  launch(device, block_column_kernel, small, kSmallBlockThreads, kSmallTableWords * 4, step,
         step.queues[kSmallBlockQueue], kSmallBlockQueue, kSmallTableWords);

  const std::uint32_t may_overflow = step.size > kSmallTableWords ? small : 0;
  const std::uint32_t blocks =
      std::max(planned.queued[kLargeBlockQueue],
               std::min<std::uint32_t>(may_overflow, 8 * device.properties().multiProcessorCount));
  const std::size_t bytes = std::size_t{step.large_table_words} * 4;
  const bool fits_twice = 2 * (bytes + sizeof(TeamSpace)) < device.properties().sharedMemPerMultiprocessor;
  launch(device, block_column_kernel, blocks, fits_twice ? kBlockThreads : kLargeBlockThreads, bytes, step,
         step.queues[kLargeBlockQueue], kLargeBlockQueue, step.large_table_words);
}

void finish_wide_columns(const Device& device, const Step& step, std::span<const NodeId> columns,
                         const Buffer<std::uint32_t>& tables, std::uint64_t table_words) {
  launch(device, wide_column_kernel, static_cast<unsigned>(tables.size() / table_words), kBlockThreads, 0, step,
         columns.data(), static_cast<std::uint32_t>(columns.size()), tables.data(), table_words);
}

void finish_multiplied_columns(const Device& device, const Step& step, std::span<const NodeId> columns,
                               ProductView product) {
  launch_a_warp_each(device, multiplied_column_kernel, columns.size(), step, columns.data(),
                     static_cast<std::uint32_t>(columns.size()), product);
}

void list_sample_products(const Device& device, const Step& step, Entry* products) {
  launch(device, sample_products_kernel, 1, kSmallBlockThreads, 0, step, products);
}

}  // namespace entrain::gpu
