// Graphs from a caller's arrays. Indices are checked here; weights must already be finite and not negative, or NaN for
// an edge that min_weight drops.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain::python {

// Without weights, each is 1.
GraphData graph_of_edges(NodeId node_count, std::span<const NodeId> sources, std::span<const NodeId> targets,
                         std::span<const float> weights, const Options& options, const Context& context);

// A square matrix by rows. An entry of 0 is no edge.
GraphData graph_of_rows(std::span<const std::uint64_t> offsets, std::span<const NodeId> targets,
                        std::span<const float> weights, const Options& options, const Context& context);

// Names the nodes, by their numbers if there are no names, and keeps the largest component if the options ask.
Graph named_graph(GraphData graph, const std::vector<std::string>& names, const Origin& told, const Options& options,
                  const Context& context);

}  // namespace entrain::python
