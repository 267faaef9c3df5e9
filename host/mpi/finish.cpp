// Pruning needs a whole column, which is spread down a column of the grid. So each rank there is sent its share of the
// columns, finishes them with the reference engine's own functions, and sends the survivors back.
//
// In the parcels an Edge is an entry: from a column of the batch, to a row of the block.
#include "mpi/finish.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "backend/reference/flow_engine.h"

namespace entrain::mpi {
namespace {

constexpr std::size_t kFinishingGrain = 16;

// Drops, before they are sent, the entries that pruning could not keep whatever the other ranks hold.
void keep_candidates(Sums& sums, const Pruning& pruning) {
  const std::size_t most = std::max(pruning.select, pruning.recover);
  float least = std::numeric_limits<float>::denorm_min();
  if (most == 0) {
    least = std::max(least, pruning.cutoff);
  } else if (sums.size() > most) {
    std::vector<float> values;
    values.reserve(sums.size());
    for (const Sum& sum : sums) values.push_back(static_cast<float>(sum.value));
    const auto last_kept = values.begin() + static_cast<std::ptrdiff_t>(most) - 1;
    std::ranges::nth_element(values, last_kept, std::greater());
    least = std::max(least, pruning.select == 0 ? std::min(*last_kept, pruning.cutoff) : *last_kept);
  }
  std::erase_if(sums, [&](const Sum& sum) { return static_cast<float>(sum.value) < least; });
}

// Rank r of the grid column finishes the columns from r x share on.
Parcels candidates_by_finisher(std::vector<Sums> sums, std::size_t share, int ranks, const Pruning& pruning,
                               const Context& context) {
  parallel_for(context, sums.size(), kFinishingGrain, [&](std::size_t at) { keep_candidates(sums[at], pruning); });
  std::vector<std::size_t> counts(ranks);
  for (NodeId column = 0; column < sums.size(); ++column) counts[column / share] += sums[column].size();
  Parcels parcels(ranks);
  for (NodeId column = 0; column < sums.size(); ++column) {
    std::vector<Edge>& parcel = parcels[column / share];
    parcel.reserve(counts[column / share]);
    for (const Sum& sum : std::exchange(sums[column], {})) {
      parcel.push_back({column, sum.row, static_cast<float>(sum.value)});
    }
  }
  return parcels;
}

// The blocks' rows are numbered on from one another, down the grid.
reference::Column whole_column(const Parcels& pieces, NodeId column, NodeId height) {
  reference::Column whole;
  for (NodeId from = 0; from < pieces.size(); ++from) {
    auto entry = std::ranges::lower_bound(pieces[from], column, {}, &Edge::source);
    for (; entry != pieces[from].end() && entry->source == column; ++entry) {
      whole.push_back({from * height + entry->target, entry->weight});
    }
  }
  return whole;
}

// The parcels, end to end, are in the order of their columns.
Csr columns_in(const Parcels& parcels, std::size_t width) {
  Csr columns;
  columns.offsets.assign(width + 1, 0);
  for (const std::vector<Edge>& parcel : parcels) {
    for (const Edge& entry : parcel) ++columns.offsets[entry.source + 1];
  }
  columns.allocate_from_lengths();
  for (std::uint64_t at = 0; const std::vector<Edge>& parcel : parcels) {
    for (const Edge& entry : parcel) {
      columns.targets[at] = entry.target;
      columns.weights[at++] = entry.weight;
    }
  }
  return columns;
}

}  // namespace

FinishedColumns finish_columns(const Grid& grid, NodeId height, std::span<const NodeId> places, std::vector<Sums> sums,
                               const ColumnRules& rules, const Context& context) {
  const std::size_t share = (places.size() + grid.side() - 1) / grid.side();
  const std::size_t first = std::min(places.size(), grid.row() * share);
  Parcels pieces =
      grid.column_ranks.exchange(candidates_by_finisher(std::move(sums), share, grid.side(), rules.pruning, context));

  std::vector<reference::Column> finished(std::min(share, places.size() - first));
  std::vector<double> chaos(finished.size());
  parallel_for(context, finished.size(), kFinishingGrain, [&](std::size_t at) {
    reference::Column column = reference::pruned(whole_column(pieces, first + at, height), rules.pruning);
    if (column.empty()) column.push_back({grid.column() * height + places[first + at], 1});
    chaos[at] = reference::chaos_of(column);
    finished[at] = reference::inflated(std::move(column), rules.inflation);
  });

  // A rank gets back no more than it sent, but for a rare loop, so its parcel is used again.
  for (std::vector<Edge>& parcel : pieces) parcel.clear();
  for (NodeId at = 0; at < finished.size(); ++at) {
    for (const reference::Entry& entry : std::exchange(finished[at], {})) {
      pieces[entry.row / height].push_back({static_cast<NodeId>(first + at), entry.row % height, entry.value});
    }
  }
  return {columns_in(grid.column_ranks.exchange(std::move(pieces)), places.size()),
          chaos.empty() ? 0 : std::ranges::max(chaos)};
}

}  // namespace entrain::mpi
