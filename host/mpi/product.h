#pragma once

#include <span>
#include <vector>

#include "mpi/grid.h"
#include "support/parallel.h"

namespace entrain::mpi {

// In double precision, so that the order of the stages all but never shows once it is rounded to single.
struct Sum {
  double value;
  NodeId row;
} __attribute__((packed, aligned(4)));

using Sums = std::vector<Sum>;

// Squares a distributed matrix, some columns at a time.
class Squarer {
 public:
  Squarer(const Grid& grid, const Block& matrix, const Context& context);

  // This rank's rows of these columns of the square. The ranks of a grid column must ask for the same ones.
  std::vector<Sums> columns(std::span<const NodeId> wanted);

 private:
  // A dense column that is all zeros between uses, and a list of the rows that are not.
  struct Accumulator {
    explicit Accumulator(NodeId height) : values(height), touched(height + 1) {}

    void add_product(const Block& left, const Block& right, std::size_t column, Sums& sums);

    std::vector<double> values;
    std::vector<NodeId> touched;
  };

  const Grid& grid_;
  const Block& matrix_;
  const Context& context_;
  PerWorker<Accumulator> accumulators_;
};

}  // namespace entrain::mpi
