#include "quality/description_length.h"

#include <cmath>
#include <vector>

namespace entrain {

double description_length(const Csr& graph, const Partition& clusters) {
  // Each arc counts at both of its ends, which makes a directed graph symmetric.
  std::vector<double> degrees(graph.size());
  std::vector<double> exits(clusters.count);
  double total = 0;
  for (NodeId node = 0; node < graph.size(); ++node) {
    graph.for_each(node, [&](NodeId target, double weight) {
      degrees[node] += weight;
      degrees[target] += weight;
      total += 2 * weight;
      if (clusters.labels[node] == clusters.labels[target]) return;
      exits[clusters.labels[node]] += weight;
      exits[clusters.labels[target]] += weight;
    });
  }
  const auto p_log_p = [total](double weight) { return weight > 0 ? weight / total * std::log2(weight / total) : 0; };

  double bits = 0;
  std::vector<double> volumes(clusters.count);
  for (NodeId node = 0; node < graph.size(); ++node) {
    volumes[clusters.labels[node]] += degrees[node];
    bits -= p_log_p(degrees[node]);
  }
  double all_exits = 0;
  for (NodeId cluster = 0; cluster < clusters.count; ++cluster) {
    bits += p_log_p(exits[cluster] + volumes[cluster]) - 2 * p_log_p(exits[cluster]);
    all_exits += exits[cluster];
  }
  return bits + p_log_p(all_exits);
}

}  // namespace entrain
