#include "backend/column_check.h"

#include <algorithm>
#include <cmath>

namespace entrain {
namespace {

using reference::Column;
using reference::Entry;

constexpr float kRelativeSlack = 0.01F;
constexpr float kAbsoluteSlack = 1e-6F;

float nudged(float value, float direction) {
  return value * (1 + direction * kRelativeSlack) + direction * kAbsoluteSlack;
}

float least_of(const Column& column) {
  float least = HUGE_VALF;
  for (const Entry& entry : column) least = std::min(least, entry.value);
  return least;
}

// Whether some slightly different settings would have drawn the line where the engine did.
bool is_pruned_plausibly(const Column& product, const Column& kept, const Pruning& pruning) {
  float lowest = HUGE_VALF;
  float highest = 0;
  for (const float direction : {-1.0F, 1.0F}) {
    // Rounding may split or join ties, so what counts the survivors may also go either way.
    for (const std::uint32_t recover : {pruning.recover, 0U}) {
      const Pruning near{nudged(pruning.cutoff, direction), pruning.select, recover,
                         nudged(pruning.recover_mass, -direction)};
      const float least = least_of(reference::pruned(product, near));
      lowest = std::min(lowest, least);
      highest = std::max(highest, least);
    }
  }
  const float line = least_of(kept);
  const auto clearly_above = [&](const Entry& entry) { return entry.value > nudged(line, 1); };
  return line >= nudged(lowest, -1) && line <= nudged(highest, 1) &&
         std::ranges::count_if(product, clearly_above) == std::ranges::count_if(kept, clearly_above);
}

}  // namespace

bool ColumnCheck::is_plausible(std::span<const Entry> products, std::span<const Entry> result, const Pruning& pruning,
                               float inflation) {
  const auto is_outside = [&](const Entry& entry) { return entry.row >= size_; };
  if (std::ranges::any_of(products, is_outside) || std::ranges::any_of(result, is_outside)) return false;
  for (const Entry& entry : products) sums_.add(entry.row, entry.value);
  Column kept;
  for (const Entry& entry : result) kept.push_back({entry.row, static_cast<float>(sums_[entry.row])});
  Column product;
  sums_.drain([&](NodeId row, double sum) { product.push_back({row, static_cast<float>(sum)}); });

  const Pruning stricter{nudged(pruning.cutoff, 1), pruning.select, pruning.recover, pruning.recover_mass};
  if (result.size() == 1 && reference::pruned(product, stricter).empty()) return true;  // emptied, so now a loop
  if (!is_pruned_plausibly(product, kept, pruning)) return false;

  for (const Entry& entry : reference::inflated(kept, inflation)) sums_.add(entry.row, entry.value);
  double distance = 0;
  for (const Entry& entry : result) distance += std::abs(sums_[entry.row] - entry.value);
  sums_.drain([](NodeId /*row*/, double /*sum*/) {});
  return distance <= kRelativeSlack;
}

}  // namespace entrain
