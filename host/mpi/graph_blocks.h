// A graph's way onto the ranks, and back.
#pragma once

#include <functional>
#include <string>

#include "graph/graph_data.h"
#include "mpi/grid.h"
#include "support/context.h"

namespace entrain::mpi {

struct SpreadGraph {
  Layout layout;
  Block block;              // of the adjacency that Csr describes: a column lists a node's neighbours
  std::uint64_t edges = 0;  // in all
  GraphData description;    // on the first rank, the names and the origin; never the adjacency
};

// Only the first rank opens the file, so it may be compressed, a pipe, or on that machine alone.
SpreadGraph read_spread_graph(const Grid& grid, const std::string& path, const Options& options,
                              const Context& context);

// Calls `visit` on the first rank for every entry of the adjacency, in order. It holds only a few at a time.
void gather_entries(const Grid& grid, const SpreadGraph& graph, const std::function<void(const Edge&)>& visit);

}  // namespace entrain::mpi
