#include "graph/dissimilarity.h"

#include <cmath>
#include <utility>

#include "support/parallel.h"

namespace entrain {

Array<float> jaccard_distances(const Csr& graph, std::span<const std::uint32_t> shared, const Context& context) {
  Array<float> distances(graph.entries());
  parallel_for(context, graph.size(), 1024, [&](std::size_t node) {
    for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1]; ++arc) {
      distances[arc] = jaccard_distance(graph.degree(node), graph.degree(graph.targets[arc]), shared[arc] + 2);
    }
  });
  return distances;
}

TransitiveDistance::TransitiveDistance(const Csr& graph, std::span<const float> jaccard, const Context& context)
    : graph_(graph), jaccard_(jaccard), context_(context), frontier_(graph), common_(graph.size()) {}

// Returns the nodes that are exactly two hops away.
std::vector<NodeId> TransitiveDistance::two_hops_from(NodeId source, Array<float>& distances) {
  distances[source] = 0;
  for (std::uint64_t arc = graph_.offsets[source]; arc < graph_.offsets[source + 1]; ++arc) {
    distances[graph_.targets[arc]] = jaccard_[arc];
  }
  std::vector<NodeId> second;
  for (const NodeId neighbour : graph_.targets_of(source)) {
    for (const NodeId node : graph_.targets_of(neighbour)) {
      if (std::isinf(distances[node]) && common_[node]++ == 0) second.push_back(node);
    }
  }
  for (const NodeId node : second) {
    distances[node] = jaccard_distance(graph_.degree(source), graph_.degree(node), std::exchange(common_[node], 0));
  }
  return second;
}

Array<float> TransitiveDistance::from(std::span<const NodeId> sources) {
  Array<float> distances(graph_.size(), HUGE_VALF);
  std::vector<NodeId> reached;
  for (const NodeId source : sources) {
    const std::vector<NodeId> second = two_hops_from(source, distances);
    reached.insert(reached.end(), second.begin(), second.end());
  }
  // Those of a new node's neighbours that have a distance are all one hop nearer, so no hop count is kept.
  Array<float> found;
  while (!reached.empty()) {
    const auto& candidates = frontier_.candidates(reached, [&](NodeId node) { return std::isinf(distances[node]); });
    found.resize(candidates.size());
    parallel_for(context_, candidates.size(), 2048, [&](std::size_t at) {
      float least = HUGE_VALF;
      for (std::uint64_t arc = graph_.offsets[candidates[at]], end = graph_.offsets[candidates[at] + 1]; arc < end;
           ++arc) {
        least = std::min(least, distances[graph_.targets[arc]] + jaccard_[arc]);
      }
      found[at] = least;
    });
    reached.resize(candidates.size());
    std::size_t count = 0;
    for (std::size_t at = 0; at < candidates.size(); ++at) {
      distances[candidates[at]] = found[at];
      reached[count] = candidates[at];
      count += static_cast<std::size_t>(found[at] < HUGE_VALF);
    }
    reached.resize(count);
  }
  return distances;
}

}  // namespace entrain
