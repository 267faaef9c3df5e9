// The unpruned square is many times larger than the matrix, so it is made and pruned in batches of columns. Each batch
// is a random sample, so those that are done tell how large the next may be, and whether the step will fit at all.
// The result doesn't depend on how the columns were batched.
#include "mpi/step.h"

#include <algorithm>
#include <random>
#include <utility>

#include "graph/partition.h"
#include "mpi/room.h"

namespace entrain::mpi {
namespace {

struct Batch {
  std::span<const NodeId> places;
  Csr columns;
};

// What the batches so far have shown on this rank.
class StepForecast {
 public:
  StepForecast(const Grid& grid, const Block& flow)
      : grid_(grid), width_(flow.width()), old_entries_(grid.all.reduced(flow.entries(), MPI_MAX)) {}

  void see_product(const std::vector<Sums>& sums) {
    constexpr std::uint64_t kColumnOverhead = 4;  // in sums
    for (const Sums& column : sums) unpruned_ += column.size() + kColumnOverhead;
    done_ += sums.size();
  }

  void see_result(const Csr& columns) {
    kept_ += columns.entries();
    for (NodeId at = 0; at < columns.size(); ++at) longest_ = std::max<std::uint64_t>(longest_, columns.degree(at));
  }

  // Every batch has the whole matrix broadcast, which costs more on a larger grid; so there, batches are larger.
  std::size_t next_batch_size() const {
    constexpr std::uint64_t kFewestSums = 1 << 17;
    constexpr std::uint64_t kBytesPerSum = 32;  // with the copies that finishing makes
    constexpr std::uint64_t kMostGrowth = 32;
    constexpr std::uint64_t kSideForWholeBlock = 16;
    const std::uint64_t affordable = grid_.machine.free_bytes() / 4 / kBytesPerSum;
    const std::uint64_t sums =
        std::max(kFewestSums, std::min(old_entries_ * grid_.side() / kSideForWholeBlock, affordable));
    const std::uint64_t columns = done_ == 0 ? sums / width_ : std::min(kMostGrowth * done_, sums * done_ / unpruned_);
    return grid_.all.reduced(std::clamp<std::uint64_t>(columns, 1, width_ - done_), MPI_MIN);
  }

  // Leaves out the few longest columns, so that an unlucky sample refuses nothing that would have fitted.
  void require_room_for_the_rest() const {
    constexpr std::uint64_t kOutliers = 8;
    const std::uint64_t usual = kept_ - std::min(kept_, kOutliers * longest_);
    const std::uint64_t to_come = usual * (width_ - done_) / done_;
    // The batches are then copied into a block, which takes the old one's room.
    const std::uint64_t growth = std::max(kept_ + to_come, old_entries_) - old_entries_;
    require_room(grid_, "MCL's next step", (to_come + growth) * Block::kBytesPerEntry, kept_ + to_come);
  }

 private:
  const Grid& grid_;
  std::uint64_t width_;
  std::uint64_t old_entries_;  // of the largest block
  std::uint64_t done_ = 0;
  std::uint64_t unpruned_ = 0;
  std::uint64_t kept_ = 0;
  std::uint64_t longest_ = 0;
};

Block joined(std::vector<Batch> batches, NodeId width) {
  std::vector<NodeId> lengths(width);
  for (const Batch& batch : batches) {
    for (NodeId at = 0; at < batch.places.size(); ++at) lengths[batch.places[at]] = batch.columns.degree(at);
  }
  Block block(width, lengths);
  for (Batch& batch : batches) {
    const Csr columns = std::move(batch.columns);
    for (NodeId at = 0; at < batch.places.size(); ++at) {
      block.set_column(batch.places[at], columns.targets_of(at), columns.weights_of(at));
    }
  }
  return block;
}

}  // namespace

FlowStep expand_and_inflate(const Grid& grid, Block& flow, const ColumnRules& rules, const Context& context) {
  const NodeId width = flow.width();
  std::vector<NodeId> order = all_nodes(width);
  std::ranges::shuffle(order, std::mt19937(width));  // the same on every rank

  StepForecast forecast(grid, flow);
  Squarer squarer(grid, flow, context);
  std::vector<Batch> batches;
  double chaos = 0;
  for (std::span rest(order); !rest.empty();) {
    const std::span places = rest.first(forecast.next_batch_size());
    rest = rest.subspan(places.size());
    std::ranges::sort(places);
    std::vector<Sums> sums = squarer.columns(places);
    forecast.see_product(sums);
    FinishedColumns finished = finish_columns(grid, width, places, std::move(sums), rules, context);
    forecast.see_result(finished.columns);
    forecast.require_room_for_the_rest();
    chaos = std::max(chaos, finished.chaos);
    batches.push_back({places, std::move(finished.columns)});
  }

  flow = Block(0, {});  // to make room
  flow = joined(std::move(batches), width);
  return {static_cast<float>(grid.all.reduced(chaos, MPI_MAX)), grid.all.reduced(flow.entries(), MPI_SUM)};
}

}  // namespace entrain::mpi
