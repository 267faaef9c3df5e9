// MCL's step on a GPU. The matrix stays on the device; the host sees a few counters and one sampled column a step.
#include "cuda/flow_engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "backend/column_check.h"
#include "cuda/flow_kernels.h"
#include "cuda/wide_columns.h"
#include "flow/size_bounds.h"
#include "support/hash.h"
#include "support/parallel.h"

namespace entrain::gpu {
namespace {

// Checking a larger column would hold the device up.
constexpr std::uint64_t kMostSampleProducts = 1 << 21;

struct DeviceMatrix {
  Buffer<ColumnSpan> columns;
  Buffer<Entry> entries;

  MatrixView view() const { return {columns.data(), entries.data()}; }
};

DeviceMatrix upload(const Csr& matrix, Device& device, const Context& context) {
  Array<ColumnSpan> columns(matrix.size());
  Array<Entry> entries(matrix.entries());
  parallel_for(context, matrix.size(), 4096, [&](std::size_t node) {
    std::uint64_t at = matrix.offsets[node];
    columns[node] = {at, static_cast<std::uint32_t>(matrix.degree(node))};
    matrix.for_each(node, [&](NodeId row, float value) { entries[at++] = {row, value}; });
  });
  return {Buffer<ColumnSpan>(device, columns), Buffer<Entry>(device, entries)};
}

reference::Column as_column(const std::vector<Entry>& entries) {
  reference::Column column;
  column.reserve(entries.size());
  for (const Entry& entry : entries) column.push_back({entry.row, entry.value});
  return column;
}

class GpuFlow final : public FlowEngine {
 public:
  GpuFlow(Csr flow, const Pruning& pruning, std::string_view expansion, Device& device, const Context& context)
      : start_(std::move(flow)), device_(device), wide_(device, expansion != "fused", context), check_(start_.size()) {
    step_.size = start_.size();
    step_.pruning = pruning;
    step_.all_wide = expansion == "cusparse";
    step_.large_table_words = large_table_words(device, step_.size);
    advising_on_memory([&] {
      flow_ = upload(start_, device, context);
      step_.left_rows = (left_rows_ = {device, step_.size}).data();
      step_.plans = (plans_ = {device, step_.size}).data();
      step_.counters = (counters_ = {device, 1}).data();
      for (int queue = 0; queue < kQueueCount; ++queue)
        step_.queues[queue] = (queues_[queue] = {device, step_.size}).data();
    });
    counters_.zero();
    survey_columns(device_, step_, flow_.view());
  }

  FlowStep expand_and_inflate(float inflation) override {
    if (step_.size == 0) return {};
    step_.inflation = inflation;
    step_.left = step_.right = flow_.view();
    step_.sample = mix_bits(++steps_taken_) % step_.size;
    StepCounters counters{};
    advising_on_memory([&] {
      DeviceMatrix next{{device_, step_.size}, {}};
      counters = compute(next, 0);
      if (counters.entries > next.entries.size()) counters = compute(next, counters.entries);
      verify(next);
      flow_ = std::move(next);
      if (counters.entries < flow_.entries.size()) flow_.entries = flow_.entries.first(counters.entries);
    });
    return {std::bit_cast<float>(counters.chaos_bits), counters.entries};
  }

  Csr matrix() override {
    const std::vector<Entry> entries = flow_.entries.download();
    Csr matrix;
    for (const ColumnSpan& span : flow_.columns.download()) {
      for (const Entry& entry : std::span(entries).subspan(span.start, span.length))
        matrix.append(entry.row, entry.value);
      matrix.close_list();
    }
    return matrix;
  }

 private:
  // Fills `next`, with room for `capacity` entries, or if that is 0 for as many as seems wise.
  StepCounters compute(DeviceMatrix& next, std::uint64_t capacity) {
    counters_.zero();
    plan_columns(device_, step_);
    StepCounters counters = counters_.download_at(0);

    // A guess leaves room for the wide columns' work, and for the copy that later trims the buffer to size.
    next.entries = {};
    const std::uint64_t free = device_.free_bytes();
    const std::uint64_t wise = std::min(free / 4 * 3, (free + flow_.entries.bytes()) / 2) / sizeof(Entry);
    step_.capacity = capacity > 0 ? capacity : std::min<std::uint64_t>(counters.entry_bound, wise);
    next.entries = {device_, step_.capacity};
    step_.next = next.view();

    finish_queued_columns(device_, step_, counters);
    counters = counters_.download_at(0);
    if (counters.queued[kWideQueue] == 0) return counters;
    wide_.finish(step_, counters);
    return counters_.download_at(0);
  }

  // These kernels meet hardware that they were never tried on.
  void verify(const DeviceMatrix& next) {
    survey_columns(device_, step_, next.view());
    const StepCounters counters = counters_.download_at(0);
    if (counters.faulty_columns > 0) {
      throw DeviceError(fmt::format("the GPU failed its check: {} columns don't sum to 1", counters.faulty_columns));
    }
    const std::uint64_t count = counters.sample_products;
    const ColumnSpan result = counters.sample_result;
    if (count > kMostSampleProducts || (count + result.length) * sizeof(Entry) > device_.free_bytes()) return;

    const Buffer<Entry> sample(device_, count + result.length);
    list_sample_products(device_, step_, sample.data());
    device_.copy(sample.data() + count, next.entries.data() + result.start, result.length * sizeof(Entry),
                 cudaMemcpyDeviceToDevice);
    const reference::Column both = as_column(sample.download());
    if (!check_.is_plausible(std::span(both).first(count), std::span(both).subspan(count), step_.pruning,
                             step_.inflation)) {
      throw DeviceError(
          fmt::format("the GPU failed its check: a column of step {} differs from the CPU's", steps_taken_));
    }
  }

  template <class Work>
  void advising_on_memory(const Work& work) {
    try {
      work();
    } catch (const DeviceFull& full) {
      // Two matrices, the arrays by node, and one table for wide columns.
      constexpr std::uint64_t kBytesPerNode = 2 * sizeof(ColumnSpan) + sizeof(RowRange) + sizeof(ColumnPlan) +
                                              kQueueCount * sizeof(NodeId) + 4 * sizeof(Count);
      const std::uint64_t enough =
          2 * sizeof(Entry) * most_flow_entries(start_, step_.pruning) + kBytesPerNode * step_.size;
      if (enough <= device_.budget_bytes()) throw;
      throw DeviceFull(fmt::format("{}; --device-memory {}M would do, on a GPU with that much free", full.what(),
                                   (enough >> 20) + 2));
    }
  }

  Csr start_;  // kept to work out how much memory would do
  Device& device_;
  WideColumns wide_;
  ColumnCheck check_;
  Step step_{};
  int steps_taken_ = 0;

  DeviceMatrix flow_;
  Buffer<RowRange> left_rows_;
  Buffer<ColumnPlan> plans_;
  std::array<Buffer<NodeId>, kQueueCount> queues_;
  Buffer<StepCounters> counters_;
};

}  // namespace

std::unique_ptr<FlowEngine> make_flow_engine(Csr flow, const Pruning& pruning, std::string_view expansion,
                                             Device& device, const Context& context) {
  return std::make_unique<GpuFlow>(std::move(flow), pruning, expansion, device, context);
}

}  // namespace entrain::gpu
