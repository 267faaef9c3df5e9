#include "backend/cpu/panel_packer.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "backend/faint_entries.h"

namespace entrain::cpu {
namespace {

using RowsByColumnCount = std::array<std::uint64_t, kLanes + 1>;

// The fewest columns that must have a row for it to be shared; more than kLanes if none is. A shared row multiplies
// faster even when it is mostly zeros, so the memory that the full rows save is spent on emptier ones.
std::size_t sharing_threshold(const RowsByColumnCount& rows, std::uint64_t entries) {
  constexpr std::size_t kFewestWorthSharing = 3;
  constexpr std::size_t kFewestSharedRows = 4;
  constexpr double kWordsPerEntry = 1.65;  // unshared, an entry takes 2
  std::uint64_t words = 2 * entries;
  std::uint64_t shared = 0;
  std::size_t threshold = kLanes + 1;
  for (; threshold > kFewestWorthSharing; --threshold) {
    const std::size_t columns = threshold - 1;
    const std::uint64_t with_these = words + rows[columns] * (kLanes + 1) - rows[columns] * 2 * columns;
    if (with_these > words && static_cast<double>(with_these) > kWordsPerEntry * static_cast<double>(entries)) break;
    words = with_these;
    shared += rows[columns];
  }
  return shared < kFewestSharedRows ? kLanes + 1 : threshold;
}

// All 0 if too few entries are faint to be worth setting apart.
std::array<float, kLanes> least_strong_in(const std::array<Entries, kLanes>& columns, std::uint64_t entries,
                                          float faint_mass) {
  constexpr std::uint64_t kFewestEntries = 512;
  std::array<float, kLanes> least{};
  if (entries < kFewestEntries || faint_mass == 0) return least;
  std::uint64_t faint = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const FaintEntries found = faint_entries_of({columns[lane].values, columns[lane].count}, faint_mass);
    least[lane] = found.least_strong;
    faint += found.count;
  }
  if (faint < entries / 4) least.fill(0);
  return least;
}

}  // namespace

void PanelPacker::order_by_tile(std::span<NodeId> rows, float* values) {
  if (std::ranges::is_sorted(rows, {}, [](NodeId row) { return row >> kTileShift; })) return;
  sorted_.resize(rows.size());
  for (std::size_t at = 0; at < rows.size(); ++at) sorted_[at] = {rows[at], values[at]};
  std::ranges::sort(sorted_, {}, &std::pair<NodeId, float>::first);
  for (std::size_t at = 0; at < rows.size(); ++at) std::tie(rows[at], values[at]) = sorted_[at];
}

std::size_t PanelPacker::put_strong_first(std::span<NodeId> rows, float* values, float least_strong) {
  if (least_strong == 0) return rows.size();
  NodeId* faint_rows = with_room(spare_rows_, rows.size());
  float* faint_values = with_room(spare_values_, rows.size());
  std::size_t strong = 0;
  for (std::size_t at = 0; at < rows.size(); ++at) {
    const float value = values[at];
    rows[strong] = faint_rows[at - strong] = rows[at];
    values[strong] = faint_values[at - strong] = value;
    strong += static_cast<std::size_t>(value >= least_strong);
  }
  std::copy_n(faint_rows, rows.size() - strong, rows.data() + strong);
  std::copy_n(faint_values, rows.size() - strong, values + strong);
  return strong;
}

// A shared row is strong if it is in any column.
void PanelPacker::put_strong_shared_first(Panel& panel) {
  const std::size_t count = panel.strong_shared_count_ = panel.shared_count_;
  if (panel.least_strong_[0] == 0) return;
  float* largest = with_room(largest_, count);
  std::fill_n(largest, count, 0.0F);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const float least = panel.least_strong_[lane];
    for (std::size_t at = 0; at < count; ++at)
      largest[at] = panel.values_[lane * count + at] >= least ? 1 : largest[at];
  }
  NodeId* order = with_room(distinct_rows_, count);
  std::iota(order, order + count, 0);
  panel.strong_shared_count_ = put_strong_first({order, count}, largest, 1);
  const auto reorder = [&](auto* list, auto* spare) {
    std::copy_n(list, count, spare);
    for (std::size_t at = 0; at < count; ++at) list[at] = spare[order[at]];
  };
  reorder(panel.rows_, spare_rows_.data());
  for (std::size_t lane = 0; lane < kLanes; ++lane) reorder(panel.values_ + lane * count, spare_values_.data());
}

std::span<NodeId> PanelPacker::count_rows(const std::array<Entries, kLanes>& columns, std::uint64_t entries) {
  NodeId* distinct = with_room(distinct_rows_, entries + 1);
  std::uint32_t* marks = marks_.data();
  std::size_t count = 0;
  for (const Entries& column : columns) {
    for (const NodeId row : std::span(column.rows, column.count)) {
      distinct[count] = row;
      count += static_cast<std::size_t>(marks[row]++ == 0);
    }
  }
  return {distinct, count};
}

Panel PanelPacker::pack(const std::array<Entries, kLanes>& columns, Arena& arena) {
  Panel panel;
  for (const Entries& column : columns) panel.entries_ += column.count;
  panel.least_strong_ = least_strong_in(columns, panel.entries_, faint_mass_);
  // A smaller panel may be better off column by column, where nothing is left out.
  constexpr std::uint64_t kFewestEntriesToAlwaysSkip = 2048;
  panel.always_skips_faint_ = panel.least_strong_[0] > 0 && panel.entries_ >= kFewestEntriesToAlwaysSkip;
  const std::span<NodeId> distinct = count_rows(columns, panel.entries_);
  std::uint32_t* marks = marks_.data();

  RowsByColumnCount rows_by_count{};
  for (const NodeId row : distinct) ++rows_by_count[marks[row]];
  const std::size_t threshold = sharing_threshold(rows_by_count, panel.entries_);
  std::uint64_t own_count = 0;
  for (std::size_t count = 1; count < threshold; ++count) own_count += count * rows_by_count[count];

  NodeId* shared_rows = with_room(shared_rows_, distinct.size() + 1);
  std::size_t shared_count = 0;
  for (const NodeId row : distinct) {
    shared_rows[shared_count] = row;
    shared_count += static_cast<std::size_t>(std::exchange(marks[row], 0) >= threshold);
  }
  if (!std::is_sorted(shared_rows, shared_rows + shared_count)) std::sort(shared_rows, shared_rows + shared_count);
  for (std::size_t place = 0; place < shared_count; ++place) marks[shared_rows[place]] = place + 1;

  const std::size_t shared_values = kLanes * shared_count;
  panel.shared_count_ = shared_count;
  panel.allocate(own_count, arena);
  std::copy_n(shared_rows, shared_count, panel.rows_);
  std::fill_n(panel.values_, shared_values, 0.0F);
  NodeId* own_rows = panel.rows_ + shared_count;
  float* values = panel.values_;
  std::size_t own = 0;
  const bool nearly_all_shared = own_count < panel.entries_ / 8;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Entries column = columns[lane];
    for (std::size_t at = 0; at < column.count; ++at) {
      const std::size_t place = marks[column.rows[at]];
      // A branch is quicker if it can be predicted.
      if (nearly_all_shared && place != 0) {
        values[lane * shared_count + place - 1] = column.values[at];
        continue;
      }
      const std::size_t is_own = place == 0 ? ~std::size_t{0} : 0;
      own_rows[own] = column.rows[at];
      values[((shared_values + own) & is_own) | ((lane * shared_count + place - 1) & ~is_own)] = column.values[at];
      own -= is_own;
    }
    panel.starts_[lane + 1] = own;
    const std::size_t start = panel.starts_[lane];
    const std::span<NodeId> rows(own_rows + start, own - start);
    float* own_values = values + shared_values + start;
    const std::size_t strong = panel.strong_own_counts_[lane] =
        put_strong_first(rows, own_values, panel.least_strong_[lane]);
    order_by_tile(rows.first(strong), own_values);
    order_by_tile(rows.subspan(strong), own_values + strong);
  }
  for (std::size_t place = 0; place < shared_count; ++place) marks[shared_rows[place]] = 0;
  put_strong_shared_first(panel);
  return panel;
}

}  // namespace entrain::cpu
