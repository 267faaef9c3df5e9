#pragma once

#include "graph/partition.h"
#include "mpi/grid.h"

namespace entrain::mpi {

// The clusters that attractor_clusters() would read from the whole matrix. Only the first rank gets them.
Partition read_out(const Grid& grid, const Layout& layout, const Block& flow);

}  // namespace entrain::mpi
