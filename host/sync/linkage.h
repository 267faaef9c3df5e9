// The read-out of the oscillator methods: from a gap on each edge to clusters.
#pragma once

#include <span>
#include <vector>

#include "backend/modularity_rules.h"
#include "backend/network_engine.h"

namespace entrain {

// Joins `edges`, which are network.edges_by_gap(), in order (single linkage). The groups that form are nested, and one
// is kept whole if that beats the best that its parts can do. Each label is a node of its cluster.
//
// `volumes` are the nodes' weighted degrees. The graph has no loops; for a contracted one they count in the volumes.
std::vector<NodeId> linked_clusters(NetworkEngine& network, std::span<const Edge> edges,
                                    std::span<const double> volumes, const ModularityGoal& goal);

}  // namespace entrain
