// Each stage's products are added straight to the sums so far, so the stages' results never exist side by side.
#include "mpi/product.h"

#include <utility>

namespace entrain::mpi {

Squarer::Squarer(const Grid& grid, const Block& matrix, const Context& context)
    : grid_(grid), matrix_(matrix), context_(context), accumulators_(context) {}

std::vector<Sums> Squarer::columns(std::span<const NodeId> wanted) {
  constexpr std::size_t kColumnsPerPiece = 8;
  std::vector<NodeId> lengths;
  lengths.reserve(wanted.size());
  for (const NodeId column : wanted) lengths.push_back(matrix_.length(column));
  Block batch(matrix_.width(), lengths);
  for (NodeId at = 0; at < wanted.size(); ++at) {
    batch.set_column(at, matrix_.rows_of(wanted[at]), matrix_.values_of(wanted[at]));
  }

  std::vector<Sums> sums(wanted.size());
  Block::for_each_pair(grid_, matrix_, batch, [&](const Block& left, const Block& right) {
    parallel_pieces(context_, sums.size(), kColumnsPerPiece, [&](std::size_t begin, std::size_t end, int worker) {
      Accumulator& accumulator = accumulators_.get(worker, matrix_.width());
      for (std::size_t column = begin; column < end; ++column)
        accumulator.add_product(left, right, column, sums[column]);
    });
  });
  return sums;
}

// Every entry is positive, and a product of two floats can't underflow a double, so zero means untouched.
void Squarer::Accumulator::add_product(const Block& left, const Block& right, std::size_t column, Sums& sums) {
  if (right.length(column) == 0) return;
  double* const dense = values.data();
  NodeId* next = touched.data();
  const auto add = [&](NodeId row, double value) {
    const double before = dense[row];
    *next = row;
    next += static_cast<int>(before == 0);  // a branch here would often be mispredicted
    dense[row] = before + value;
  };
  for (const Sum& sum : sums) add(sum.row, sum.value);
  right.for_each(column, [&](NodeId middle, double first_hop) {
    left.for_each(middle, [&](NodeId row, double second_hop) { add(row, first_hop * second_hop); });
  });

  sums = Sums(next - touched.data());
  for (std::size_t at = 0; at < sums.size(); ++at) sums[at] = {std::exchange(dense[touched[at]], 0), touched[at]};
}

}  // namespace entrain::mpi
