#include "cuda/stepper.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "support/hash.h"
#include "support/parallel.h"

namespace entrain::gpu {
namespace {

// Checking a larger column would hold the device up.
constexpr std::uint64_t kMostSampleProducts = 1 << 21;

}  // namespace

DeviceMatrix::DeviceMatrix(const ColumnStream& matrix, Device& device, const Context& context) {
  // Not Arrays: this library has its own copy of their allocator, which knows of no budget.
  std::vector<ColumnSpan> spans(matrix.size);
  std::vector<Entry> packed;
  ColumnSpan* block_spans = spans.data();
  matrix.send([&](const Csr& block) {
    const std::uint64_t before = packed.size();
    packed.resize(before + block.entries());
    parallel_for(context, block.size(), 4096, [&](std::size_t node) {
      std::uint64_t at = before + block.offsets[node];
      block_spans[node] = {at, static_cast<std::uint32_t>(block.degree(node))};
      block.for_each(node, [&](NodeId row, float value) { packed[at++] = {row, value}; });
    });
    block_spans += block.size();
  });
  columns = {device, spans};
  entries = {device, packed};
}

ColumnStream DeviceMatrix::stream() const {
  const auto size = static_cast<NodeId>(columns.size());
  return {size, [this, size](const ColumnSink& sink) {
            const std::vector<Entry> packed = entries.download();
            const std::vector<ColumnSpan> spans = columns.download();
            send_in_blocks(size, sink, [&](NodeId node, Csr& block) {
              for (const Entry& entry : std::span(packed).subspan(spans[node].start, spans[node].length)) {
                block.append(entry.row, entry.value);
              }
            });
          }};
}

Stepper::Stepper(Device& device, std::string_view expansion, const Context& context)
    : device_(device), wide_(device, expansion != "fused", context) {
  step_.all_wide = expansion == "cusparse";
}

void Stepper::start(const DeviceMatrix& flow) {
  const NodeId size = step_.size = flow.columns.size();
  check_ = ColumnCheck(size);
  step_.large_table_words = large_table_words(device_, size);
  step_.left_rows = (left_rows_ = {device_, size}).data();
  step_.plans = (plans_ = {device_, size}).data();
  step_.counters = (counters_ = {device_, 1}).data();
  for (int queue = 0; queue < kQueueCount; ++queue) step_.queues[queue] = (queues_[queue] = {device_, size}).data();
  counters_.zero();
  survey_columns(device_, step_, flow.view());
}

FlowStep Stepper::advance(DeviceMatrix& flow, MatrixView right, const ColumnRule& rule) {
  if (step_.size == 0) return {};
  step_.left = flow.view();
  step_.right = right;
  step_.rule = rule;
  step_.sample = mix_bits(++steps_taken_) % step_.size;

  DeviceMatrix next;
  next.columns = {device_, step_.size};
  StepCounters counters = compute(next, flow.entries.bytes(), 0);
  if (counters.entries > next.entries.size()) counters = compute(next, flow.entries.bytes(), counters.entries);
  verify(next);
  flow = std::move(next);
  if (counters.entries < flow.entries.size()) flow.entries = flow.entries.first(counters.entries);
  return {std::bit_cast<float>(counters.chaos_bits), counters.entries};
}

// Fills `next`, with room for `capacity` entries, or if that is 0 for as many as seems wise.
StepCounters Stepper::compute(DeviceMatrix& next, std::uint64_t old_bytes, std::uint64_t capacity) {
  counters_.zero();
  plan_columns(device_, step_);
  StepCounters counters = counters_.download_at(0);

  // A guess leaves room for the wide columns' work, and for the copy that later trims the buffer to size.
  next.entries = {};
  const std::uint64_t free = device_.free_bytes();
  const std::uint64_t wise = std::min(free / 4 * 3, (free + old_bytes) / 2) / sizeof(Entry);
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
void Stepper::verify(const DeviceMatrix& next) {
  survey_columns(device_, step_, next.view());
  const StepCounters counters = counters_.download_at(0);
  if (counters.faulty_columns > 0) {
    throw DeviceError(fmt::format("the GPU failed its check: {} columns don't sum to 1", counters.faulty_columns));
  }
  const std::uint64_t count = counters.sample_products;
  const ColumnSpan span = counters.sample_result;
  if (count > kMostSampleProducts || (count + span.length) * sizeof(Entry) > device_.free_bytes()) return;

  const Buffer<Entry> sample(device_, count + span.length);
  list_sample_products(device_, step_, sample.data());
  device_.copy(sample.data() + count, next.entries.data() + span.start, span.length * sizeof(Entry),
               cudaMemcpyDeviceToDevice);
  reference::Column both;
  for (const Entry& entry : sample.download()) both.push_back({entry.row, entry.value});
  const auto products = std::span(both).first(count);
  const auto result = std::span(both).subspan(count);
  const ColumnRule& rule = step_.rule;
  if (rule.regularised ? check_.is_plausible(products, result, rule.regularisation)
                       : check_.is_plausible(products, result, rule.pruning, rule.inflation)) {
    return;
  }
  throw DeviceError(fmt::format("the GPU failed its check: a column of step {} differs from the CPU's", steps_taken_));
}

}  // namespace entrain::gpu
