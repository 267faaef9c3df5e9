// The graph as the oscillator methods want it.
#pragma once

#include <vector>

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "graph/partition.h"
#include "support/checkpoint.h"

namespace entrain {

struct Network {
  // Symmetric, with weights in (0, 1]. Nodes without such an edge are left out. A large graph is renumbered so that
  // most neighbours are near each other in memory.
  Csr graph;
  std::vector<NodeId> originals;
  NodeId original_count = 0;
  Checkpoint checkpoint;  // for state in this numbering

  Network(const GraphData& data, Backend& backend, Checkpoint whole, const Context& context);

  // For the original nodes, largest first. Each that was left out is a cluster of its own.
  Partition original_clusters(std::span<const NodeId> labels) const;
};

}  // namespace entrain
