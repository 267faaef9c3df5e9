#include "graph/reweight.h"

#include <algorithm>
#include <numeric>

#include "graph/shared_neighbours.h"
#include "support/parallel.h"

namespace entrain {

std::vector<double> weighted_degrees(const Csr& graph, const Context& context) {
  std::vector<double> degrees(graph.size());
  parallel_for(context, graph.size(), 4096, [&](std::size_t node) {
    degrees[node] = std::accumulate(graph.weights_of(node).begin(), graph.weights_of(node).end(), 0.0);
  });
  return degrees;
}

bool has_equal_weights(const Csr& graph) {
  const float heaviest = heaviest_of(graph.weights);
  return std::ranges::all_of(graph.weights, [&](float weight) { return weight == 0 || weight == heaviest; });
}

Csr symmetric_graph(const Csr& graph, const Context& context) {
  Csr symmetric = graph;
  parallel_for(context, graph.size(), 1024, [&](std::size_t node) {
    float* next = symmetric.weights.data() + graph.offsets[node];
    graph.for_each(node, [&](NodeId target, float weight) {
      const auto others = graph.targets_of(target);
      *next++ = std::max(weight, graph.weights_of(target)[std::ranges::lower_bound(others, node) - others.begin()]);
    });
  });
  return symmetric;
}

Csr scaled_to_unit_weights(Csr graph) {
  if (const float heaviest = heaviest_of(graph.weights); heaviest > 0) {
    for (float& weight : graph.weights) weight /= heaviest;
  }
  return graph;
}

Csr weighted_by_triangles(const Csr& graph, const Context& context) {
  const Array<std::uint32_t> shared = shared_neighbours(graph, context);
  Csr weighted = scaled_to_unit_weights(graph);
  for (std::uint64_t arc = 0; arc < shared.size(); ++arc)
    weighted.weights[arc] *= static_cast<float>(shared[arc]) + 0.5F;
  return weighted;
}

}  // namespace entrain
