#include "cuda/stepper.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "support/parallel.h"

namespace entrain::gpu {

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
      const auto length = static_cast<std::uint32_t>(block.degree(node));
      block_spans[node] = {at, length, length};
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

void Stepper::start(DeviceMatrix& flow, std::optional<float> faint_mass) {
  const NodeId size = step_.size = flow.columns.size();
  check_ = ColumnCheck(size);
  faint_mass_ = faint_mass;
  step_.bucket_shift = faint_mass ? std::bit_width(size / kMostBuckets) : 31;
  step_.table_words = grant_shared_memory(device_, size);
  step_.left_facts = (left_facts_ = {device_, size}).data();
  step_.plans = (plans_ = {device_, size}).data();
  step_.masses = (masses_ = {device_, size}).data();
  step_.counters = (counters_ = {device_, 1}).data();
  for (int queue = 0; queue < kQueueCount; ++queue) step_.queues[queue] = (queues_[queue] = {device_, size}).data();
  counters_.zero();
  settle(flow, flow.entries.size(), false);
}

FlowStep Stepper::advance(DeviceMatrix& flow, MatrixView right, const ColumnRule& rule) {
  if (step_.size == 0) return {};
  step_.left = flow.view();
  step_.right = right;
  step_.rule = rule;
  ++step_.number;

  DeviceMatrix next;
  next.columns = {device_, step_.size};
  StepCounters counters = compute(next, flow.entries.bytes(), 0);
  if (counters.entries > next.entries.size()) counters = compute(next, flow.entries.bytes(), counters.entries);
  verify_samples(counters);
  flow = std::move(next);
  settle(flow, counters.entries, true);
  counters = counters_.download_at(0);
  if (counters.faulty_columns > 0) {
    throw DeviceError(fmt::format("the GPU failed its check: {} columns of step {} have a wrong sum",
                                  counters.faulty_columns, step_.number));
  }
  return {std::bit_cast<float>(counters.chaos_bits), counters.entries - counters.dropped_entries};
}

// Fills `next`, with room for `capacity` entries, or if that is 0 for as many as seems wise.
StepCounters Stepper::compute(DeviceMatrix& next, std::uint64_t old_bytes, std::uint64_t capacity) {
  counters_.zero();
  plan_columns(device_, step_);
  StepCounters counters = counters_.download_at(0);

  // A guess allows for ties. It leaves room for the columns' work, and for the copy that later trims the buffer.
  next.entries = {};
  const std::uint64_t free = device_.free_bytes();
  const std::uint64_t wise = std::min(free / 4 * 3, (free + old_bytes) / 2) / sizeof(Entry);
  step_.capacity =
      capacity > 0 ? capacity : std::min<std::uint64_t>({counters.most_entries, 4 * counters.usual_entries, wise});
  next.entries = {device_, step_.capacity};
  step_.next = next.view();

  finish_warp_columns(device_, step_, counters.queued[kWarpQueue]);
  finish_block_columns(device_, step_, counters);
  counters = counters_.download_at(0);
  if (counters.queued[kWideQueue] == 0) return counters;
  wide_.finish(step_, counters);
  return counters_.download_at(0);
}

// Trims the buffer to its first `entries`, and makes the matrix ready to be the left one.
void Stepper::settle(DeviceMatrix& flow, std::uint64_t entries, bool drops_negligible) {
  if (faint_mass_) {
    Buffer<Entry> arranged(device_, entries);
    arrange_columns(device_, step_, flow.view(), arranged.data(), *faint_mass_, drops_negligible);
    flow.entries = std::move(arranged);
  } else if (entries < flow.entries.size()) {
    flow.entries = flow.entries.first(entries);
  }
  survey_columns(device_, step_, flow.view());
}

// These kernels meet hardware that they were never tried on. Each queue is checked when first used, and then in turn.
void Stepper::verify_samples(const StepCounters& counters) {
  std::vector<int> queues;
  for (int queue = 0; queue < kQueueCount; ++queue) {
    if (counters.samples[queue].packed != 0) queues.push_back(queue);
  }
  std::ranges::sort(queues, {}, [&](int queue) { return last_checks_[queue]; });
  for (const int queue : queues) {
    if (queue != queues.front() && last_checks_[queue] != 0) return;
    last_checks_[queue] = step_.number;
    if (is_plausible(counters.samples[queue])) continue;
    throw DeviceError(
        fmt::format("the GPU failed its check: a column of step {} differs from the CPU's", step_.number));
  }
}

bool Stepper::is_plausible(Sample sample) {
  const std::size_t count = sample.products();
  const std::size_t longest = std::min<std::size_t>(count + 1, step_.size);
  if ((count + 1 + longest) * sizeof(Entry) > device_.free_bytes()) return true;
  const Buffer<Entry> list(device_, count + 1 + longest);
  list_sample(device_, step_, sample, {list.data(), list.size()});
  reference::Column all;
  for (const Entry& entry : list.download()) all.push_back({entry.row, entry.value});
  if (all[count].row > longest) return false;
  const auto products = std::span(all).first(count);
  const auto result = std::span(all).subspan(count + 1, all[count].row);
  const ColumnRule& rule = step_.rule;
  return rule.regularised ? check_.is_plausible(products, result, rule.regularisation)
                          : check_.is_plausible(products, result, rule.pruning, rule.inflation);
}

}  // namespace entrain::gpu
