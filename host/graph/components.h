#pragma once

#include "graph/graph_data.h"
#include "graph/partition.h"

namespace entrain {

// Numbered largest first. An edge of weight 0 connects too.
Partition connected_components(const Csr& graph);

// The largest component, with its nodes in their old order and under their old names.
GraphData largest_component(const GraphData& graph);

}  // namespace entrain
