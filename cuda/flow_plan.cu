// No column's width is estimated. Its product count and its range of rows, which are cheap to find, choose its team.
#include "cuda/flow_queues.cuh"

namespace entrain::gpu {
namespace {

constexpr std::uint64_t kMostProductsForWarp = 8192;
constexpr std::uint64_t kMostProductsForSmallSweep = 3 * kSmallTableWords;
constexpr std::uint64_t kLeastProductsForPanel = 16384;  // of each column
constexpr unsigned kSeenWords = 128;

__global__ void plan_kernel(Step step) {
  if (warp_in_grid() >= step.count) return;
  const std::uint64_t column = step.first + warp_in_grid();
  const ColumnSpan factors = step.right.columns[column];
  NodeId first_row = kNoNode;
  NodeId last_row = 0;
  Count products = 0;
  std::uint32_t mass = 0;
  for (std::uint32_t at = lane(); at < factors.length; at += kWarpSize) {
    const Entry hop = step.right.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const ColumnFacts& source = step.left_facts[hop.row];
    const PartFacts facts = *(at < factors.strong ? &source.whole : &source.strong);
    first_row = min(first_row, facts.first_row);
    last_row = max(last_row, facts.last_row);
    products += facts.length;
    mass += __float2uint_rn(hop.value * static_cast<float>(facts.mass));
  }
  first_row = warp_least(first_row);
  last_row = warp_reduce(last_row, Larger());
  products = warp_reduce(products, Plus());
  mass = warp_reduce(mass, Plus());
  if (lane() != 0) return;
  step.plans[column] = {products, first_row, products == 0 ? 0 : last_row - first_row + 1};
  step.masses[column] = mass;
}

__device__ Queue own_queue(const Step& step, const ColumnPlan& plan) {
  if (plan.row_count <= 1) return kWarpQueue;
  if (step.all_wide) return kWideQueue;
  const std::uint64_t words = Table<RoundedProducts>::ample_words(plan);
  if (words <= kWarpTableWords && plan.products <= kMostProductsForWarp) return kWarpQueue;
  return words <= kSmallTableWords || plan.products <= kMostProductsForSmallSweep ? kSmallBlockQueue : kLargeBlockQueue;
}

// Whether most of the panel's strong factors repeat another column's, and lie so near that its table will hold their
// products in one pass.
__device__ bool is_worth_sharing(const Step& step, NodeId first, std::uint32_t* seen) {
  __syncwarp();
  for (unsigned at = lane(); at < kSeenWords; at += kWarpSize) seen[at] = 0;
  __syncwarp();
  const NodeId window = step.table_words.panel / kPanelWidth;
  std::uint32_t strong = 0;
  std::uint32_t repeats = 0;
  for (NodeId column = first; column < first + kPanelWidth; ++column) {
    const ColumnSpan factors = step.right.columns[column];
    strong += factors.strong;
    for (std::uint32_t at = lane(); at < factors.strong; at += kWarpSize) {
      const NodeId row = step.right.entries[factors.start + at].row;
      if (window < step.size && row - first + window / 2 >= window) continue;
      repeats += atomicOr(&seen[row / 32 % kSeenWords], 1U << row % 32) >> row % 32 & 1;
    }
  }
  return 2 * warp_reduce(repeats, Plus()) > strong;
}

// A thread takes a column, and its warp looks at each panel that may pay.
__global__ void __launch_bounds__(kBlockThreads) route_kernel(Step step) {
  __shared__ std::uint32_t seen[kBlockThreads / kWarpSize][kSeenWords];
  const auto column = static_cast<NodeId>(step.first + thread_in_grid());
  const ColumnPlan plan = thread_in_grid() < step.count ? step.plans[column] : ColumnPlan{};
  Queue queue = own_queue(step, plan);
  const bool may_share = plan.products >= kLeastProductsForPanel && queue != kWarpQueue && queue != kWideQueue;
  const unsigned sharers = __ballot_sync(kAllLanes, may_share);
  constexpr unsigned kWhole = (1U << kPanelWidth) - 1;
  for (unsigned first = 0; first < kWarpSize; first += kPanelWidth) {
    if ((sharers >> first & kWhole) != kWhole) continue;
    const bool is_panel = is_worth_sharing(step, column - lane() + first, seen[threadIdx.x / kWarpSize]);
    if (is_panel && lane() - first < kPanelWidth) queue = kPanelQueue;
  }
  if (thread_in_grid() >= step.count) return;
  enqueue(step, queue, column, plan);

  const ColumnRule& rule = step.rule;
  std::uint32_t most_kept = rule.pruning.select == 0 ? 0 : max(rule.pruning.select, rule.pruning.recover);
  if (rule.regularised) most_kept = rule.regularisation.most_entries;
  const Count most = max(Count{1}, min(Count{plan.products}, Count{plan.row_count}));
  atomicAdd(&step.counters->most_entries, most);
  atomicAdd(&step.counters->usual_entries, most_kept == 0 ? most : min(most, Count{most_kept}));
}

}  // namespace

void plan_columns(const Device& device, const Step& step) {
  launch_a_warp_each(device, plan_kernel, step.count, step);
  launch_a_thread_each(device, route_kernel, step.count, step);
}

}  // namespace entrain::gpu
