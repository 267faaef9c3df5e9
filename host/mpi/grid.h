// The ranks as a square, and the block of a matrix that each one holds.
//
// The nodes are dealt into as many parts as the square has rows. The rank in row r and column c holds the flow from
// the nodes of part c (its columns) to those of part r (its rows). Within a block a node goes by its place in its part.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "mpi/machine_share.h"
#include "mpi/ranks.h"
#include "support/hash.h"

namespace combblas {
class CommGrid;
}

namespace entrain::mpi {

// Each run of `parts` nodes gives one to every part, so that no order of the input loads one rank more than the rest.
// The last run is filled up with isolated nodes, which are never reported.
struct Layout {
  NodeId nodes = 0;
  NodeId parts = 1;

  NodeId part_size() const { return (nodes + parts - 1) / parts; }
  NodeId padding() const { return part_size() * parts - nodes; }
  NodeId place_of(NodeId node) const { return node / parts; }
  NodeId part_of(NodeId node) const { return (node + turn(place_of(node))) % parts; }
  NodeId node_at(NodeId part, NodeId place) const { return place * parts + (part + parts - turn(place)) % parts; }

 private:
  NodeId turn(NodeId place) const { return mix_bits(place) % parts; }
};

class Grid {
 public:
  // The number of ranks must be a square.
  Grid();
  ~Grid();

  int side() const { return row_ranks.count(); }
  int row() const { return column_ranks.rank(); }
  int column() const { return row_ranks.rank(); }
  bool is_diagonal() const { return row() == column(); }
  int rank_at(int row, int column) const { return row * side() + column; }

 private:
  std::unique_ptr<combblas::CommGrid> communicators_;

 public:
  const Ranks all;
  const Ranks row_ranks;     // those in this rank's row
  const Ranks column_ranks;  // and in its column: together they hold whole columns of the matrix
  const MachineShare machine;
};

// A sparse matrix by columns, in CombBLAS's format. A column's rows are in no particular order.
class Block {
 public:
  static constexpr std::uint64_t kBytesPerEntry = sizeof(NodeId) + sizeof(float);
  static constexpr std::uint64_t kMostEntries = 2'000'000'000;  // MPI counts in ints

  // The entries are left for set_column().
  Block(NodeId height, std::span<const NodeId> column_lengths);
  Block(Block&& other) noexcept;
  Block& operator=(Block&& other) noexcept;
  ~Block();

  NodeId width() const { return static_cast<NodeId>(starts_.size() - 1); }
  std::uint64_t entries() const { return starts_.back(); }
  NodeId length(std::size_t column) const { return starts_[column + 1] - starts_[column]; }
  std::span<const NodeId> rows_of(std::size_t column) const { return {rows_ + starts_[column], length(column)}; }
  std::span<const float> values_of(std::size_t column) const { return {values_ + starts_[column], length(column)}; }

  // Calls visit(row, value) for each entry of a column.
  template <class Visit>
  void for_each(std::size_t column, const Visit& visit) const {
    for (NodeId at = starts_[column], end = starts_[column + 1]; at < end; ++at) visit(rows_[at], values_[at]);
  }

  void set_column(NodeId column, std::span<const NodeId> rows, std::span<const float> values);

  // The stages of a distributed product (SUMMA). This rank's block of left x right is the sum of the products of the
  // pairs of blocks that `visit` is given. No more than one pair from other ranks is held at a time.
  static void for_each_pair(const Grid& grid, const Block& left, const Block& right,
                            const std::function<void(const Block&, const Block&)>& visit);

 private:
  struct Storage;

  explicit Block(std::unique_ptr<Storage> storage);

  std::unique_ptr<Storage> storage_;
  std::vector<NodeId> starts_;  // for every column, where the storage lists only those that have entries
  NodeId* rows_ = nullptr;
  float* values_ = nullptr;
};

}  // namespace entrain::mpi
