// A file's edges, in the hands of the ranks but not yet sorted out among them.
#pragma once

#include <optional>
#include <string>

#include "graph/build.h"
#include "graph/graph_data.h"
#include "mpi/ranks.h"

namespace entrain::mpi {

struct DealtEdges {
  // The ranks' first batches in turn, then their second ones and so on, are in the order of the file; but after
  // read_side_by_side() some edges come twice and the order is lost.
  EdgeBatches batches;
  GraphData description;  // on the first rank, the names and the origin
};

// The first rank reads it all and passes the batches round. So the file may be compressed, a pipe, or on that machine
// alone.
DealtEdges read_on_first(const Ranks& ranks, const std::string& path, const Options& options, const Context& context);

// Each rank reads a slice of a plain table. Nothing, if the file is of another kind or leaves any doubt.
std::optional<DealtEdges> read_side_by_side(const Ranks& ranks, const std::string& path, const Options& options,
                                            const Context& context);

}  // namespace entrain::mpi
