#include "cuda/wide_columns.h"

#include <algorithm>
#include <vector>

namespace entrain::gpu {
namespace {

// A first guess at cuSPARSE's workspace, the operands and the product together.
constexpr std::uint64_t kBytesPerProduct = 64;
constexpr std::uint64_t kMostProductsInBatch = 1 << 28;
// Well below 2^22, beyond which cuSPARSE has been seen to fail, and low enough for 32-bit offsets.
constexpr std::size_t kMostColumnsInBatch = 1 << 18;

}  // namespace

void WideColumns::finish(const Step& step, const StepCounters& counters) {
  const std::span<const NodeId> queue(step.queues[kWideQueue], counters.queued[kWideQueue]);
  if (queue.empty()) return;
  const std::uint64_t table_words = (counters.wide_words + 3) / 4 * 4;
  has_multiplier(step) ? finish_in_batches(step, queue, table_words)
                       : finish_in_global_tables(step, queue, table_words);
}

bool WideColumns::has_multiplier(const Step& step) {
  // Its operands have two rows for each node, counted in 32 bits.
  if (!use_cusparse_ || step.size >= (1U << 30)) return false;
  try {
    if (!multiplier_) multiplier_.emplace(device_);
  } catch (const NoCusparse&) {
    if (step.all_wide) throw;
    use_cusparse_ = false;
  } catch (const DeviceFull&) {
    return false;
  }
  return multiplier_.has_value();
}

void WideColumns::finish_in_batches(const Step& step, std::span<const NodeId> queue, std::uint64_t table_words) {
  std::vector<ColumnPlan> plans(step.count);
  std::vector<NodeId> columns(queue.size());
  device_.copy(plans.data(), step.plans + step.first, plans.size() * sizeof(ColumnPlan), cudaMemcpyDeviceToHost);
  device_.copy(columns.data(), queue.data(), queue.size_bytes(), cudaMemcpyDeviceToHost);
  // Neighbouring columns share their sources, which keeps a batch's operands small.
  std::ranges::sort(columns);
  device_.copy(step.queues[kWideQueue], columns.data(), queue.size_bytes(), cudaMemcpyHostToDevice);

  Buffer<std::uint8_t> is_sorted(device_, 2 * std::size_t{step.size});
  is_sorted.zero();
  std::vector<NodeId> refused;
  // cuSPARSE refuses some patterns as well as some sizes, so the limit falls for a refusal and climbs back after it.
  std::uint64_t most_products = kMostProductsInBatch;
  for (std::size_t first = 0; first < columns.size();) {
    context_.throw_if_cancelled();
    const std::uint64_t room = std::min(most_products, device_.free_bytes() / kBytesPerProduct);
    std::uint64_t products = 0;
    std::size_t count = 0;
    for (; first + count < columns.size() && count < kMostColumnsInBatch; ++count) {
      const std::uint64_t more = plans[columns[first + count] - step.first].products;
      if (products + more > room) break;
      products += more;
    }
    if (count > 0 && try_batch(step, queue.subspan(first, count), is_sorted)) {
      first += count;
      most_products = std::min(kMostProductsInBatch, most_products + most_products / 2);
    } else if (count > 1) {
      most_products = products / 2;
    } else {
      most_products =
          std::min(kMostProductsInBatch, std::max(most_products, 2 * plans[columns[first] - step.first].products));
      refused.push_back(columns[first++]);
    }
  }
  if (refused.empty()) return;
  device_.copy(step.queues[kWideQueue], refused.data(), refused.size() * sizeof(NodeId), cudaMemcpyHostToDevice);
  finish_in_global_tables(step, queue.first(refused.size()), table_words);
}

bool WideColumns::try_batch(const Step& step, std::span<const NodeId> columns, const Buffer<std::uint8_t>& is_sorted) {
  try {
    const Operand product = multiplier_->multiply(operands_for(device_, step, columns, is_sorted));
    finish_multiplied_columns(device_, step, columns,
                              {product.offsets.data(), product.indices.data(), product.values.data()});
    return true;
  } catch (const DeviceFull&) {
    return false;
  }
}

void WideColumns::finish_in_global_tables(const Step& step, std::span<const NodeId> columns,
                                          std::uint64_t table_words) {
  const std::uint64_t affordable = device_.free_bytes() / (table_words * sizeof(std::uint32_t));
  const std::uint64_t useful = std::min<std::uint64_t>(columns.size(), 4 * device_.properties().multiProcessorCount);
  const Buffer<std::uint32_t> tables(device_, std::clamp<std::uint64_t>(affordable, 1, useful) * table_words);
  finish_wide_columns(device_, step, columns, tables, table_words);
}

}  // namespace entrain::gpu
