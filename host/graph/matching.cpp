#include "graph/matching.h"

#include <algorithm>
#include <utility>

#include "support/hash.h"

namespace entrain {
namespace {

// std::shuffle differs between standard libraries.
std::vector<NodeId> shuffled_nodes(NodeId count, std::uint64_t seed) {
  std::vector<NodeId> nodes = all_nodes(count);
  const std::uint64_t salt = mix_bits(seed);
  for (NodeId left = count; left > 1; --left) std::swap(nodes[left - 1], nodes[mix_bits(salt + left) % left]);
  return nodes;
}

// A partner must have some appeal, and at least `least_share` of the best neighbour's.
template <class Appeal>
Partition match(const Csr& graph, std::uint64_t seed, double least_share, const Appeal& appeal_of) {
  std::vector<NodeId> labels(graph.size(), kNoNode);
  for (const NodeId node : shuffled_nodes(graph.size(), seed)) {
    if (labels[node] != kNoNode) continue;
    labels[node] = node;
    NodeId partner = node;
    double best_free = 0;
    double best = 0;
    graph.for_each(node, [&](NodeId neighbour, float weight) {
      const double appeal = neighbour == node || weight == 0 ? 0 : appeal_of(node, neighbour, weight);
      best = std::max(best, appeal);
      if (appeal <= best_free || labels[neighbour] != kNoNode) return;
      best_free = appeal;
      partner = neighbour;
    });
    if (best_free >= least_share * best) labels[partner] = node;
  }
  return numbered_by_first_node(std::move(labels));
}

}  // namespace

Partition heavy_edge_matching(const Csr& graph, std::span<const NodeId> sizes, NodeId largest, std::uint64_t seed) {
  return match(graph, seed, 0,
               [&](NodeId a, NodeId b, double weight) { return sizes[a] + sizes[b] <= largest ? weight : 0; });
}

Partition careful_matching(const Csr& graph, std::span<const double> degrees, std::uint64_t seed) {
  return match(graph, seed, 0.5,
               [&](NodeId /*node*/, NodeId neighbour, double weight) { return weight / degrees[neighbour]; });
}

}  // namespace entrain
