#pragma once

#include <span>

#include "graph/csr.h"

namespace entrain {

// Newman's weighted modularity; 0 for a graph with no weight. In a directed graph an edge weighs the sum of its arcs.
double modularity(const Csr& graph, std::span<const NodeId> labels, NodeId cluster_count);

}  // namespace entrain
