#include "sync/best_clusters.h"

#include <cmath>
#include <numeric>

#include "support/parallel.h"

namespace entrain {

BestClusters::BestClusters(const Csr& graph, std::span<const double> volumes, const Partition& components,
                           double resolution, const Context& context)
    : graph_(graph),
      volumes_(volumes),
      components_(components),
      resolution_(resolution),
      context_(context),
      labels_(all_nodes(graph.size())),
      scores_(components.count, -HUGE_VAL) {}

double BestClusters::offer(std::span<const NodeId> labels) {
  std::vector<double> cuts(graph_.size());
  parallel_for(context_, graph_.size(), 4096, [&](std::size_t node) {
    double cut = 0;
    graph_.for_each(
        node, [&](NodeId target, float weight) { cut += weight * static_cast<float>(labels[target] != labels[node]); });
    cuts[node] = cut;
  });
  std::vector<double> cluster_volumes(graph_.size());
  for (NodeId node = 0; node < graph_.size(); ++node) cluster_volumes[labels[node]] += volumes_[node];

  const double total = std::accumulate(volumes_.begin(), volumes_.end(), 0.0);
  std::vector<double> scores(components_.count);
  for (NodeId node = 0; node < graph_.size(); ++node) {
    const double share = cluster_volumes[node] / total;
    scores[components_.labels[node]] += (volumes_[node] - cuts[node]) / total - resolution_ * share * share;
  }
  for (NodeId node = 0; node < graph_.size(); ++node) {
    if (scores[components_.labels[node]] > scores_[components_.labels[node]]) labels_[node] = labels[node];
  }
  for (NodeId component = 0; component < components_.count; ++component) {
    scores_[component] = std::max(scores_[component], scores[component]);
  }
  return std::accumulate(scores.begin(), scores.end(), 0.0);
}

double BestClusters::modularity() const { return std::accumulate(scores_.begin(), scores_.end(), 0.0); }

}  // namespace entrain
