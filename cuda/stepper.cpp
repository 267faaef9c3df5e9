#include "cuda/stepper.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <vector>

namespace entrain::gpu {

// What the step's columns need while they are computed.
struct Stepper::Plans {
  Plans(Device& device, Step& step)
      : plans(device, step.count), masses(device, step.count), queues(device, std::size_t{step.count} * kQueueCount) {
    step.plans = plans.counted_from(step.first);
    step.masses = masses.counted_from(step.first);
    for (std::size_t queue = 0; queue < kQueueCount; ++queue) step.queues[queue] = queues.data() + queue * step.count;
  }

  Buffer<ColumnPlan> plans;
  Buffer<std::uint32_t> masses;
  Buffer<NodeId> queues;
};

Stepper::Stepper(Device& device, std::string_view expansion, const Context& context)
    : device_(device), wide_(device, expansion != "fused", context) {
  step_.all_wide = expansion == "cusparse";
}

void Stepper::prepare(NodeId size, std::optional<float> faint_mass) {
  step_.size = step_.count = size;
  check_ = ColumnCheck(size);
  faint_mass_ = faint_mass;
  step_.bucket_shift = faint_mass ? std::bit_width(size / kMostBuckets) : 31;
  step_.table_words = grant_shared_memory(device_, size);
  left_facts_ = {};
  step_.left_facts = (left_facts_ = {device_, size}).data();
  step_.counters = (counters_ = {device_, 1}).data();
  counters_.zero();
}

void Stepper::start(DeviceMatrix& flow, std::optional<float> faint_mass) {
  prepare(flow.columns.size(), faint_mass);
  settle(flow, flow.entries.size(), false);
}

FlowStep Stepper::advance(DeviceMatrix& flow, MatrixView right, const ColumnRule& rule) {
  if (step_.size == 0) return {};
  step_.left = flow.view();
  step_.right = right;
  step_.rule = rule;
  return replace_by_product(flow);
}

FlowStep Stepper::advance_range(const ColumnBatch& batch, const Buffer<ColumnSpan>& columns, const ColumnRule& rule,
                                DeviceMatrix& flow) {
  flow.columns = {device_, batch.columns.spans};
  flow.entries = {device_, batch.columns.entries};
  if (!batch.is_arranged) {
    step_.first = 0;
    step_.count = flow.columns.size();
    Buffer<Entry> arranged(device_, flow.entries.size());
    arrange_columns(device_, step_, flow.view(), arranged.data(), faint_mass_.value_or(0), false);
    flow.entries = std::move(arranged);
  }
  step_.first = batch.first;
  step_.count = batch.count;
  step_.left = step_.right = {columns.data(), flow.entries.data()};
  step_.rule = rule;
  place_columns(device_, step_, flow.view(), Buffer<NodeId>(device_, batch.sources));
  flow.columns = {};
  return replace_by_product(flow, batch.is_arranged ? &batch : nullptr);
}

FlowStep Stepper::replace_by_product(DeviceMatrix& flow, const ColumnBatch* on_host) {
  DeviceMatrix next;
  next.first = step_.first;
  next.columns = {device_, step_.count};
  StepCounters counters{};
  {
    const Plans plans(device_, step_);
    counters = compute(next, flow.entries.bytes(), 0);
    if (counters.entries > next.entries.size()) counters = compute(next, flow.entries.bytes(), counters.entries);
    verify_samples(counters, [&](Sample sample) {
      return on_host == nullptr ? is_plausible(sample) : is_plausible(sample, *on_host, next);
    });
  }
  // The old matrix makes room for the copy that trims the new one, and then there is no way back.
  if (faint_mass_) device_.require_free(counters.entries * sizeof(Entry), flow.entries.bytes());
  flow = std::move(next);
  try {
    settle(flow, counters.entries, true);
  } catch (const DeviceFull& full) {
    if (!faint_mass_) throw;
    throw DeviceError(full.what());
  }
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
void Stepper::verify_samples(const StepCounters& counters, const std::function<bool(Sample)>& is_right) {
  std::vector<int> queues;
  for (int queue = 0; queue < kQueueCount; ++queue) {
    if (counters.samples[queue].packed != 0) queues.push_back(queue);
  }
  std::ranges::sort(queues, {}, [&](int queue) { return last_checks_[queue]; });
  for (const int queue : queues) {
    if (last_checks_[queue] != 0 && std::ranges::max(last_checks_) == step_.number) return;
    last_checks_[queue] = step_.number;
    if (is_right(counters.samples[queue])) continue;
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

// The host has the sources, so the products need not cross the bus.
bool Stepper::is_plausible(Sample sample, const ColumnBatch& batch, const DeviceMatrix& next) {
  const auto span_of = [&](NodeId column) {
    return batch.columns.spans[std::ranges::lower_bound(batch.sources, column) - batch.sources.begin()];
  };
  reference::Column products;
  const ColumnSpan factors = span_of(sample.column());
  for (std::uint32_t at = 0; at < factors.length; ++at) {
    const Entry hop = batch.columns.entries[factors.start + at];
    if (is_negligible(hop.value)) continue;
    const ColumnSpan source = span_of(hop.row);
    const std::uint32_t count = at < factors.strong ? source.length : source.strong;
    for (const Entry& entry : std::span(batch.columns.entries).subspan(source.start, count))
      products.push_back({entry.row, entry.value * hop.value});
  }
  const ColumnSpan found = next.columns.download_at(sample.column() - batch.first);
  if (found.start + found.length > next.entries.size()) return false;
  reference::Column result;
  for (const Entry& entry : next.entries.download(found.start, found.length))
    result.push_back({entry.row, entry.value});
  return check_.is_plausible(products, result, step_.rule.pruning, step_.rule.inflation);
}

}  // namespace entrain::gpu
