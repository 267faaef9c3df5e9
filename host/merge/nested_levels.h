#pragma once

#include <span>
#include <vector>

#include "graph/csr.h"
#include "graph/partition.h"

namespace entrain {

// Labels for each level from the pieces up, largest group first. Each group lies within one of the next level, and the
// last level is `clusters`. A level that hardly differs from the next is left out.
//
// `merges` take the nodes to the pieces, and then each level's groups to the next's. They are from before refining.
std::vector<std::vector<NodeId>> nested_levels(const Csr& graph, std::span<const Partition> merges,
                                               const Partition& clusters);

}  // namespace entrain
