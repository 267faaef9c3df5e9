// What the report's table and map show of the clusters.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

struct ClusterFacts {
  std::uint64_t inner_edges = 0;
  std::uint64_t outer_edges = 0;
  double inner_share = 0;    // of the weight at its nodes
  std::vector<NodeId> hubs;  // the nodes with the most weight inside it, most first
};

// Of the first `count` clusters.
std::vector<ClusterFacts> cluster_facts(const Csr& graph, std::span<const NodeId> labels, const Members& members,
                                        NodeId count, const Context& context);

struct MapLink {
  NodeId first;
  NodeId second;
  double weight;
};

struct MapLinks {
  std::vector<MapLink> shown;
  std::uint64_t total = 0;
};

// The links among the first `count` groups, at most `limit` of them. Every group's heaviest link comes before any
// group's second heaviest, so that a light group is not cut adrift.
MapLinks strongest_links(const Csr& graph, std::span<const NodeId> labels, NodeId count, std::size_t limit);

}  // namespace entrain
