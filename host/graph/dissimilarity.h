// RSGC's two dissimilarities, both blind to weights.
#pragma once

#include <span>
#include <vector>

#include "graph/csr.h"
#include "graph/frontier.h"
#include "support/context.h"

namespace entrain {

constexpr float jaccard_distance(std::size_t degree, std::size_t other_degree, std::size_t in_both) {
  return 1 - static_cast<float>(in_both) / static_cast<float>(degree + other_degree + 2 - in_both);
}

// Jd for each arc: 1 less the share of the two ends' neighbourhoods, the ends included, that both have.
Array<float> jaccard_distances(const Csr& graph, std::span<const std::uint32_t> shared, const Context& context);

// Td: up to two hops away it is Jd. Further out it is the least Td + Jd over the neighbours that are a hop nearer.
class TransitiveDistance {
 public:
  TransitiveDistance(const Csr& graph, std::span<const float> jaccard, const Context& context);

  // Each node's distance from the source in its component, which has at most one; infinite if it has none.
  Array<float> from(std::span<const NodeId> sources);

 private:
  std::vector<NodeId> two_hops_from(NodeId source, Array<float>& distances);

  const Csr& graph_;
  std::span<const float> jaccard_;
  const Context& context_;
  Frontier frontier_;
  std::vector<std::uint32_t> common_;  // all 0 between calls
};

}  // namespace entrain
