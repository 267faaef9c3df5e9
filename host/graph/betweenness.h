// Edge betweenness by hop count: how many pairs of nodes have their shortest paths through an edge.
#pragma once

#include <cstdint>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// Where the searches start, in each component. Components are largest first.
struct PathSources {
  std::vector<std::vector<NodeId>> of_components;
  bool are_exact = false;  // every node is one, and the sums are in double precision

  // These cost each component's nodes times its edges.
  static PathSources all(const Partition& components);
  // Up to `most` seeded nodes of each component.
  static PathSources drawn(const Partition& components, NodeId most, std::uint64_t seed);
};

// Counts of paths double with each hop across a grid. Past this they are taken as equal, which still shares every path
// out in full.
template <class Real>
inline constexpr Real kMostPaths = sizeof(Real) == sizeof(float) ? 1e22 : 1e280;

// At least 1 for each arc, and the same for the two arcs of an edge.
Array<float> betweenness(const Csr& graph, const Partition& components, const PathSources& sources,
                         const Context& context);

void report_searches(std::size_t done, std::size_t all, const Context& context);

}  // namespace entrain
