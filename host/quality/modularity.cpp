#include "quality/modularity.h"

#include <vector>

namespace entrain {

double modularity(const Csr& graph, std::span<const NodeId> labels, NodeId cluster_count) {
  std::vector<double> volumes(cluster_count);
  double inside = 0;
  double total = 0;
  for (NodeId node = 0; node < graph.size(); ++node) {
    const NodeId cluster = labels[node];
    double degree = 0;
    graph.for_each(node, [&](NodeId target, double weight) {
      degree += weight;
      volumes[labels[target]] += weight;
      if (labels[target] == cluster) inside += weight;
    });
    volumes[cluster] += degree;
    total += degree;
  }
  if (total == 0) return 0;
  double expected = 0;
  for (const double volume : volumes) expected += (volume / (2 * total)) * (volume / (2 * total));
  return inside / total - expected;
}

}  // namespace entrain
