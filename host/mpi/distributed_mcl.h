#pragma once

#include "entrain/options.h"
#include "graph/clustering.h"
#include "mpi/grid.h"
#include "support/context.h"

namespace entrain::mpi {

// This rank's block of MCL's first matrix, from its block of the graph.
Block first_flow(const Grid& grid, const Block& graph);

// Only the first rank gets the clusters.
Clustering distributed_mcl(const Grid& grid, const Layout& layout, Block flow, const Options& options,
                           const Context& context);

}  // namespace entrain::mpi
