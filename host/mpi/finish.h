#pragma once

#include <vector>

#include "backend/flow_engine.h"
#include "mpi/product.h"

namespace entrain::mpi {

struct ColumnRules {
  Pruning pruning;
  float inflation = 2;
};

struct FinishedColumns {
  Csr columns;       // this rank's rows of them
  double chaos = 0;  // the largest among the columns that this rank finished
};

// Prunes, inflates and scales the columns at these places of the product, given this rank's rows of them.
FinishedColumns finish_columns(const Grid& grid, NodeId height, std::span<const NodeId> places, std::vector<Sums> sums,
                               const ColumnRules& rules, const Context& context);

}  // namespace entrain::mpi
