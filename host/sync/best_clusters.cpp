#include "sync/best_clusters.h"

#include <cmath>
#include <numeric>

namespace entrain {

BestClusters::BestClusters(NetworkEngine& network, std::span<const double> volumes, const Partition& components,
                           double resolution)
    : network_(network),
      volumes_(volumes),
      components_(components),
      resolution_(resolution),
      labels_(all_nodes(volumes.size())),
      scores_(components.count, -HUGE_VAL) {}

double BestClusters::offer(std::span<const NodeId> labels) {
  const std::vector<double> cuts = network_.cuts(labels);
  std::vector<double> cluster_volumes(labels.size());
  for (NodeId node = 0; node < labels.size(); ++node) cluster_volumes[labels[node]] += volumes_[node];

  const double total = std::accumulate(volumes_.begin(), volumes_.end(), 0.0);
  std::vector<double> scores(components_.count);
  for (NodeId node = 0; node < labels.size(); ++node) {
    const double share = cluster_volumes[node] / total;
    scores[components_.labels[node]] += (volumes_[node] - cuts[node]) / total - resolution_ * share * share;
  }
  for (NodeId node = 0; node < labels.size(); ++node) {
    if (scores[components_.labels[node]] > scores_[components_.labels[node]]) labels_[node] = labels[node];
  }
  for (NodeId component = 0; component < components_.count; ++component) {
    scores_[component] = std::max(scores_[component], scores[component]);
  }
  return std::accumulate(scores.begin(), scores.end(), 0.0);
}

double BestClusters::modularity() const { return std::accumulate(scores_.begin(), scores_.end(), 0.0); }

}  // namespace entrain
