// Edge betweenness by hop count: how many pairs of nodes have their shortest paths through an edge.
#pragma once

#include <cstdint>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// Both give a value of at least 1 for each arc, the same for the two arcs of an edge. Components are largest first.

// Costs each component's nodes times its edges.
Array<float> exact_betweenness(const Csr& graph, const Partition& components, const Context& context);

// From up to `sources` seeded nodes of each component.
Array<float> sampled_betweenness(const Csr& graph, const Partition& components, NodeId sources, std::uint64_t seed,
                                 const Context& context);

}  // namespace entrain
