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
  return line >= nudged(lowest, -1) && line <= nudged(highest, 1);
}

}  // namespace

bool ColumnCheck::sum(std::span<const Entry> products, std::span<const Entry> result) {
  const auto is_outside = [&](const Entry& entry) { return entry.row >= size_; };
  if (std::ranges::any_of(products, is_outside) || std::ranges::any_of(result, is_outside)) return false;
  for (const Entry& entry : products) sums_.add(entry.row, entry.value);
  kept_.clear();
  for (const Entry& entry : result) kept_.push_back({entry.row, static_cast<float>(sums_[entry.row])});
  product_.clear();
  sums_.drain([&](NodeId row, double total) { product_.push_back({row, static_cast<float>(total)}); });
  return true;
}

bool ColumnCheck::keeps_the_largest_and_inflates_them(std::span<const Entry> result, float inflation) {
  const auto clearly_kept = [line = nudged(least_of(kept_), 1)](const Entry& entry) { return entry.value > line; };
  if (std::ranges::count_if(product_, clearly_kept) != std::ranges::count_if(kept_, clearly_kept)) return false;
  for (const Entry& entry : reference::inflated(kept_, inflation)) sums_.add(entry.row, entry.value);
  double distance = 0;
  for (const Entry& entry : result) distance += std::abs(sums_[entry.row] - entry.value);
  sums_.drain([](NodeId /*row*/, double /*sum*/) {});
  return distance <= kRelativeSlack;
}

bool ColumnCheck::is_plausible(std::span<const Entry> products, std::span<const Entry> result, const Pruning& pruning,
                               float inflation) {
  if (!sum(products, result)) return false;
  const Pruning stricter{nudged(pruning.cutoff, 1), pruning.select, pruning.recover, pruning.recover_mass};
  if (result.size() == 1 && reference::pruned(product_, stricter).empty()) return true;  // emptied, so now a loop
  return is_pruned_plausibly(product_, kept_, pruning) && keeps_the_largest_and_inflates_them(result, inflation);
}

// R-MCL drops ties at its limit, so rounding can move its line a long way, and the line is not judged.
bool ColumnCheck::is_plausible(std::span<const Entry> products, std::span<const Entry> result,
                               const Regularisation& regularisation) {
  return sum(products, result) && keeps_the_largest_and_inflates_them(result, regularisation.inflation);
}

}  // namespace entrain
