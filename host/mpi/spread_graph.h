// A graph's way onto the ranks, and back.
#pragma once

#include <functional>
#include <string>

#include "graph/graph_data.h"
#include "mpi/ranks.h"
#include "support/context.h"

namespace entrain::mpi {

struct SpreadGraph {
  Csr lists;                // as graph/spread_lists.h has them; each rank owns a range of the nodes
  std::uint64_t edges = 0;  // in all
  GraphData description;    // on the first rank, the names and the origin; never the adjacency
};

SpreadGraph read_spread_graph(const Ranks& ranks, const std::string& path, const Options& options,
                              const Context& context);

// The same for any number of ranks.
std::string fingerprint_of(const SpreadGraph& graph, const Ranks& ranks);

// Calls `visit` on the first rank for every entry of the adjacency, in order. It holds only a few at a time.
void gather_entries(const Ranks& ranks, const Csr& lists, const std::function<void(const Edge&)>& visit);

}  // namespace entrain::mpi
