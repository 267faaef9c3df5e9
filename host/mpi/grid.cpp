// The only file that includes CombBLAS, whose headers compile slowly.
//
// Its grid, blocks and broadcasts are used, but not its ready-made products. In version 1.6.2, MemEfficientSpGEMM
// selects from only two of a 3 x 3 grid's rows, and Mult_AnXBn_Synch leaks each product; and both sum through a heap,
// which is many times slower than product.cpp.
#include "mpi/grid.h"

#include <CombBLAS/CombBLAS.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

namespace entrain::mpi {

using Dcsc = combblas::SpDCCols<int, float>;

struct Block::Storage : Dcsc {
  using Dcsc::Dcsc;
};

Grid::Grid()
    : communicators_(std::make_unique<combblas::CommGrid>(MPI_COMM_WORLD, 0, 0)),
      all(communicators_->GetWorld()),
      row_ranks(communicators_->GetRowWorld()),
      column_ranks(communicators_->GetColWorld()) {}

Grid::~Grid() = default;

Block::Block(NodeId height, std::span<const NodeId> column_lengths)
    : Block([&] {
        const auto width = static_cast<int>(column_lengths.size());
        const auto entries = static_cast<int>(std::reduce(column_lengths.begin(), column_lengths.end()));
        const auto empty_columns = static_cast<int>(std::ranges::count(column_lengths, 0));
        auto storage = std::make_unique<Storage>(entries, static_cast<int>(height), width, width - empty_columns);
        if (entries == 0) return storage;
        auto& arrays = *storage->GetDCSC();
        arrays.cp[0] = 0;
        for (int column = 0, at = 0; column < width; ++column) {
          if (column_lengths[column] == 0) continue;
          arrays.jc[at] = column;
          arrays.cp[at + 1] = arrays.cp[at] + static_cast<int>(column_lengths[column]);
          ++at;
        }
        return storage;
      }()) {}

Block::Block(std::unique_ptr<Storage> storage) : storage_(std::move(storage)), starts_(storage_->getncol() + 1) {
  if (storage_->isZero()) return;
  const auto& arrays = *storage_->GetDCSC();
  for (int at = 0; at < arrays.nzc; ++at) starts_[arrays.jc[at] + 1] = arrays.cp[at + 1] - arrays.cp[at];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  rows_ = reinterpret_cast<NodeId*>(arrays.ir);
  values_ = arrays.numx;
}

Block::Block(Block&& other) noexcept = default;
Block& Block::operator=(Block&& other) noexcept = default;
Block::~Block() = default;

void Block::set_column(NodeId column, std::span<const NodeId> rows, std::span<const float> values) {
  std::ranges::copy(rows, rows_ + starts_[column]);
  std::ranges::copy(values, values_ + starts_[column]);
}

void Block::for_each_pair(const Grid& grid, const Block& left, const Block& right,
                          const std::function<void(const Block&, const Block&)>& visit) {
  // Returns nothing on the rank that sends.
  const auto broadcast = [](const Block& own, const Ranks& ranks, int from) -> std::optional<Block> {
    MPI_Comm group = ranks.group();
    std::vector<int> sizes = own.storage_->GetEssentials();
    MPI_Bcast(sizes.data(), static_cast<int>(sizes.size()), MPI_INT, from, group);
    auto received = ranks.rank() == from ? nullptr : std::make_unique<Storage>();
    combblas::SpParHelper::BCastMatrix(group, static_cast<Dcsc&>(received ? *received : *own.storage_), sizes, from);
    if (!received) return std::nullopt;
    return Block(std::move(received));
  };
  for (int stage = 0; stage < grid.side(); ++stage) {
    const std::optional<Block> other_left = broadcast(left, grid.row_ranks, stage);
    const std::optional<Block> other_right = broadcast(right, grid.column_ranks, stage);
    visit(other_left ? *other_left : left, other_right ? *other_right : right);
  }
}

}  // namespace entrain::mpi
