#pragma once

#include "graph/graph_data.h"
#include "graph/partition.h"

namespace entrain {

// Numbered largest first. An edge of weight 0 connects too.
Partition connected_components(const Csr& graph);

// The connected pieces of each group, by the edges that have weight. Labels are below the node count.
Partition connected_pieces(const Csr& graph, std::span<const NodeId> labels);

// The largest component, with its nodes in their old order and under their old names.
GraphData largest_component(const GraphData& graph);

}  // namespace entrain
