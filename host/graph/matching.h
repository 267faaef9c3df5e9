#pragma once

#include <cstdint>
#include <span>

#include "graph/csr.h"
#include "graph/partition.h"

namespace entrain {

// Both visit the nodes in a seeded order and pair each with a neighbour that is still free, or leave it alone.

// Across its heaviest edge, unless the pair's `sizes` would add up to more than `largest`.
Partition heavy_edge_matching(const Csr& graph, std::span<const NodeId> sizes, NodeId largest, std::uint64_t seed);

// With the neighbour for which the edge is the greatest share of its degree. A node whose good partners are all taken
// stays alone, since a pair across two clusters misleads every coarser level.
Partition careful_matching(const Csr& graph, std::span<const double> degrees, std::uint64_t seed);

}  // namespace entrain
