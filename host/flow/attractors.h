#pragma once

#include <span>

#include "graph/csr.h"
#include "graph/partition.h"

namespace entrain {

// Reads clusters from a flow matrix whose column i is node order[i]. The labels are by node, largest cluster first.
Partition attractor_clusters(const Csr& flow, std::span<const NodeId> order);

}  // namespace entrain
