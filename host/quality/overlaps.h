#pragma once

#include <span>
#include <vector>

#include "graph/partition.h"
#include "support/sparse_sums.h"

namespace entrain {

// Sets of nodes that may overlap: complexes, or the nodes with each annotation. None is empty or repeats a node.
using Groups = std::vector<std::vector<NodeId>>;

struct Overlap {
  NodeId group;
  NodeId cluster;
  NodeId nodes;
};

// The cells of the contingency table that are not 0, by ascending group.
template <class NodeSets>
std::vector<Overlap> overlaps_of(const NodeSets& groups, std::size_t group_count, const Partition& clusters) {
  std::vector<Overlap> overlaps;
  SparseSums<NodeId> counts(clusters.count);
  for (NodeId group = 0; group < group_count; ++group) {
    for (const NodeId node : groups[group]) counts.add(clusters.labels[node], 1);
    counts.drain([&](NodeId cluster, NodeId nodes) { overlaps.push_back({group, cluster, nodes}); });
  }
  return overlaps;
}

}  // namespace entrain
