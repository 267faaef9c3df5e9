// Columns of many products. A block sums a column, or a panel, in shared memory, sweeping over its rows in as many
// passes as that takes. A second kernel gives each column's candidates a warp, which prunes them with no barrier.
#include <algorithm>
#include <bit>

#include "cuda/flow_candidates.cuh"
#include "cuda/flow_queues.cuh"

namespace entrain::gpu {
namespace {

constexpr unsigned kMostSweepThreads = 1024;
constexpr unsigned kMostDirectPasses = 4;
constexpr std::uint32_t kMostUnsifted = 4096;
constexpr std::uint32_t kMostListsInBatch = 8192;

// Cuts a plan's rows into ranges. A few windows are swept directly. Rows that would need more are hashed, in ranges
// that halve when the table fills and double when it stays light.
class Sweep {
 public:
  __device__ Sweep(const ColumnPlan& plan, NodeId window, bool fits, unsigned bucket_shift)
      : plan_(plan), in_bucket_((1U << bucket_shift) - 1), first_(plan.first_row), width_(plan.row_count) {
    window_ = whole_buckets(window);
    if (fits) return;
    if (window > in_bucket_) first_ &= ~in_bucket_;
    width_ = end() - first_ <= kMostDirectPasses * window_ && window_ <= 2 * plan.products ? window_ : end() - first_;
  }

  __device__ bool is_over() const { return first_ >= end(); }

  __device__ Pass pass() const {
    const NodeId stop = first_ + count();
    const bool is_first = first_ <= plan_.first_row;
    const bool is_last = stop == end();
    return {first_, count(), is_first ? 0 : first_ & ~in_bucket_, is_last ? kNoNode : (stop + in_bucket_) & ~in_bucket_,
            (is_first || (first_ & in_bucket_) == 0) && (is_last || (stop & in_bucket_) == 0)};
  }

  __device__ void narrow() { width_ = max(window_, whole_buckets(count() / 2)); }

  __device__ void advance(bool widen) {
    first_ += count();
    if (widen) width_ = whole_buckets(2 * width_);
  }

 private:
  __device__ NodeId end() const { return plan_.first_row + plan_.row_count; }
  __device__ NodeId count() const { return min(width_, end() - first_); }
  __device__ NodeId whole_buckets(NodeId rows) const { return rows > in_bucket_ ? rows & ~in_bucket_ : rows; }

  const ColumnPlan& plan_;
  NodeId in_bucket_;
  NodeId first_;
  NodeId width_;
  NodeId window_;
};

struct SweepJob {
  const NodeId* columns;  // one for each block
  std::uint32_t table_words;
  Candidates candidates;
};

__device__ void hand_over(const Step& step, const Candidates& candidates, std::uint32_t index, NodeId column,
                          const Sieve& sieve) {
  check_mass(step, column, sieve.mass);
  const bool fits = sieve.count <= candidates.capacity;
  candidates.heads[index] = {fits ? column : kNoNode, sieve.count};
  if (!fits) return enqueue(step, kWideQueue, column, ColumnPlan(step.plans[column]));
  for (std::uint32_t at = sieve.count; at % 4 != 0; ++at) candidates.list(index, 0).units[at] = 0;
}

// add(pass, sums_of, with_slot) adds a pass's products. The crew reads out column `first + member`.
template <unsigned kColumns, class Add>
__device__ void sweep_rows(const Step& step, const SweepJob& job, const ColumnPlan& plan, NodeId first, unsigned member,
                           const Crew& crew, const Add& add) {
  using SharedTable = Table<RoundedProducts, kColumns>;
  extern __shared__ uint4 table_memory[];
  __shared__ Sieve sieves[kColumns];
  __shared__ std::uint32_t key_count;
  Sieve& sieve = sieves[member];
  sieve.reset(crew);
  const std::uint32_t index = blockIdx.x * kColumns + member;
  // R-MCL's threshold depends on all of the sums, and a short list is cheaper pruned than sifted.
  const bool sifts = !step.rule.regularised && min(plan.products, std::uint64_t{plan.row_count}) > kMostUnsifted;

  const bool fits = SharedTable::ample_words(plan) <= job.table_words;
  for (Sweep sweep(plan, job.table_words / kColumns / 4 * 4, fits, step.bucket_shift); !sweep.is_over();) {
    const Pass pass = sweep.pass();
    const SharedTable table(&table_memory[0].x, job.table_words, {plan.products, pass.first_row, pass.row_count},
                            first);
    table.clear(Crew{threadIdx.x, blockDim.x});
    if (threadIdx.x == 0) key_count = 0;
    __syncthreads();
    with_slots_of(table, pass, key_count, [&](NodeId origin, const auto& with_slot) {
      add(
          pass, [&](unsigned column) { return SharedSums(table.sums(column), origin); }, with_slot);
    });
    __syncthreads();
    if (const std::uint32_t keys = key_count; keys > table.most_keys()) {
      sweep.narrow();
    } else {
      if (sifts) {
        sieve.observe(crew, table.column(member));
        __syncthreads();
        if (crew.rank() < kWarpSize) sieve.raise_floor(step.rule.pruning);
        __syncthreads();
      }
      sieve.collect(crew, table.column(member), job.candidates.list(index, job.candidates.capacity));
      sweep.advance(table.is_direct() ? plan.products < plan.row_count : keys < table.most_keys() / 3);
    }
    __syncthreads();
  }
  if (crew.rank() == 0) hand_over(step, job.candidates, index, first + member, sieve);
}

__global__ void __launch_bounds__(kMostSweepThreads, 1) column_sweep_kernel(Step step, SweepJob job) {
  const NodeId column = job.columns[blockIdx.x];
  const ColumnPlan plan = step.plans[column];
  const ColumnSpan factors = step.right.columns[column];
  const Crew crew{threadIdx.x, blockDim.x};
  sweep_rows<1>(step, job, plan, column, 0, crew, [&](const Pass& pass, const auto& sums_of, const auto& with_slot) {
    const auto is_shared = [](NodeId /*source*/) { return false; };
    add_own_products(crew, step, pass, factors, sums_of(0), is_shared, with_slot);
  });
}

__device__ ColumnPlan plan_of_panel(const ColumnPlan* plans) {
  std::uint64_t products = 0;
  NodeId first = kNoNode;
  NodeId end = 0;
  for (const ColumnPlan* own = plans; own < plans + kPanelWidth; ++own) {
    products += own->products;
    first = min(first, own->first_row);
    end = max(end, own->first_row + own->row_count);
  }
  return {products, first, end - first};
}

__global__ void __launch_bounds__(kMostSweepThreads, 1) panel_sweep_kernel(Step step, SweepJob job) {
  __shared__ SharedSources shared;
  const NodeId first = job.columns[blockIdx.x];
  const unsigned threads = blockDim.x / kPanelWidth;
  const unsigned member = threadIdx.x / threads;
  const Crew crew{threadIdx.x - member * threads, threads};
  __shared__ ColumnPlan plan;  // since registers are short
  if (threadIdx.x == 0) plan = plan_of_panel(step.plans + first);
  shared.gather(crew, member, step, step.right.columns[first + member]);

  sweep_rows<kPanelWidth>(
      step, job, plan, first, member, crew, [&](const Pass& pass, const auto& sums_of, const auto& with_slot) {
        shared.add_products(step, pass, sums_of, with_slot);
        const auto is_shared = [&](NodeId source) { return shared.has(source); };
        add_own_products(crew, step, pass, step.right.columns[first + member], sums_of(member), is_shared, with_slot);
      });
}

__global__ void __launch_bounds__(kBlockThreads, 4)
    candidates_kernel(Step step, Candidates candidates, std::uint32_t count) {
  __shared__ TeamSpace spaces[kBlockThreads / kWarpSize];
  if (warp_in_grid() >= count) return;
  const uint2 head = candidates.heads[warp_in_grid()];
  if (head.x == kNoNode) return;
  finish_column(Warp{spaces[threadIdx.x / kWarpSize]}, step, candidates.list(warp_in_grid(), head.y), head.x);
}

using SweepKernel = void (*)(Step, SweepJob);

std::uint32_t most_table_words(const Device& device, SweepKernel kernel, std::uint64_t useful_words) {
  device.make_current();
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, kernel), "load Entrain's kernels");
  const auto bytes =
      static_cast<int>(device.properties().sharedMemPerBlockOptin - attributes.sharedSizeBytes) / 64 * 64;
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, bytes), "grant shared memory");
  return std::min<std::uint64_t>(bytes / 4, useful_words);
}

// Every warp pays for each pass, so a block is no larger than its table calls for. This many threads for each word of
// shared memory keep the multiprocessors of any GPU from Turing on half full.
unsigned threads_for(std::uint32_t words) {
  constexpr unsigned kWordsPerThread = 24;
  return std::clamp(std::bit_ceil(words / kWordsPerThread), kBlockThreads, kMostSweepThreads);
}

// Room for several passes' candidates. It must not depend on the free memory: a longer list changes the arithmetic.
std::uint32_t list_capacity(const Step& step) {
  const Pruning& pruning = step.rule.pruning;
  const std::uint64_t wanted = std::max<std::uint64_t>(8192, 6ULL * std::max(pruning.select, pruning.recover));
  return (std::min<std::uint64_t>(step.size, wanted) + 3) / 4 * 4;
}

void sweep_queue(Device& device, const Step& step, SweepKernel kernel, std::span<const NodeId> queue, unsigned width,
                 std::uint32_t table_words) {
  if (queue.empty()) return;
  const std::uint32_t capacity = list_capacity(step);
  const std::uint64_t affordable = device.free_bytes() / 2 / (capacity * sizeof(Entry) * width);
  const std::size_t batch =
      std::clamp<std::uint64_t>(affordable, 1, std::min<std::size_t>(queue.size(), kMostListsInBatch / width));
  const Buffer<std::uint32_t> words(device, batch * width * 2 * capacity);
  const Buffer<uint2> heads(device, batch * width);
  const Candidates candidates{words.data(), heads.data(), capacity};
  const std::size_t bytes = std::size_t{table_words} * 4;
  const unsigned threads = threads_for(table_words + (width == 1 ? 0 : sizeof(SharedSources) / 4));
  for (std::size_t first = 0; first < queue.size(); first += batch) {
    const auto blocks = static_cast<std::uint32_t>(std::min(batch, queue.size() - first));
    launch(device, kernel, blocks, threads, bytes, step, SweepJob{queue.data() + first, table_words, candidates});
    launch_a_warp_each(device, candidates_kernel, blocks * width, step, candidates, blocks * width);
  }
}

}  // namespace

TableWords grant_shared_memory(const Device& device, NodeId size) {
  const std::uint64_t rows = (std::uint64_t{size} + 3) / 4 * 4;
  return {most_table_words(device, column_sweep_kernel, rows),
          most_table_words(device, panel_sweep_kernel, kPanelWidth * rows)};
}

void finish_block_columns(Device& device, const Step& step, const StepCounters& planned) {
  const auto queue = [&](Queue which) { return std::span<const NodeId>(step.queues[which], planned.queued[which]); };
  const TableWords& words = step.table_words;
  sweep_queue(device, step, column_sweep_kernel, queue(kSmallBlockQueue), 1, std::min(kSmallTableWords, words.large));
  sweep_queue(device, step, column_sweep_kernel, queue(kLargeBlockQueue), 1, words.large);
  sweep_queue(device, step, panel_sweep_kernel, queue(kPanelQueue), kPanelWidth, words.panel);
}

}  // namespace entrain::gpu
