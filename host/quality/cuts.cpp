#include "quality/cuts.h"

#include <algorithm>
#include <vector>

namespace entrain {

CutScores cut_scores(const Csr& graph, const Partition& clusters) {
  // Each arc counts at both of its ends, which makes a directed graph symmetric.
  std::vector<double> insides(clusters.count);
  std::vector<double> cuts(clusters.count);
  double total = 0;
  for (NodeId node = 0; node < graph.size(); ++node) {
    const NodeId cluster = clusters.labels[node];
    graph.for_each(node, [&](NodeId target, double weight) {
      const NodeId other = clusters.labels[target];
      std::vector<double>& sums = other == cluster ? insides : cuts;
      sums[cluster] += weight;
      sums[other] += weight;
      total += 2 * weight;
    });
  }
  CutScores scores;
  double linked_clusters = 0;
  for (NodeId cluster = 0; cluster < clusters.count; ++cluster) {
    const double cut = cuts[cluster];
    const double volume = insides[cluster] + cut;
    if (volume == 0) continue;
    ++linked_clusters;
    scores.coverage += insides[cluster] / total;
    scores.modularity += insides[cluster] / total - (volume / total) * (volume / total);
    scores.mean_ncut += cut / volume;
    if (cut > 0) scores.mean_conductance += cut / std::max(cut, std::min(volume, total - volume));
  }
  scores.mean_ncut /= std::max(1.0, linked_clusters);
  scores.mean_conductance /= std::max(1.0, linked_clusters);
  return scores;
}

}  // namespace entrain
