#pragma once

#include <span>

#include "graph/column_stream.h"
#include "graph/partition.h"

namespace entrain {

// The weakest flow that a node follows, given its flow to itself and its largest.
inline double least_strong_flow(double own, double max) { return own == max ? own / 1.01 : 0.999 * own + 0.001 * max; }

// Reads clusters from a flow matrix whose column i is node order[i]. The labels are by node, largest cluster first.
// `overlaps`, if given, gets Clustering::overlaps.
Partition attractor_clusters(const ColumnStream& flow, std::span<const NodeId> order,
                             std::vector<std::pair<NodeId, NodeId>>* overlaps = nullptr);

}  // namespace entrain
