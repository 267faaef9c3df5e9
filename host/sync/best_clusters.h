#pragma once

#include <span>
#include <vector>

#include "backend/network_engine.h"
#include "graph/partition.h"
#include "support/checkpoint.h"

namespace entrain {

// Keeps, for each component on its own, the read-out of the highest modularity so far. Modularity is that of the whole
// graph, so a small component is not split for being small.
class BestClusters {
 public:
  // As for linked_clusters(), loops count only in the `volumes`.
  BestClusters(NetworkEngine& network, std::span<const double> volumes, const Partition& components, double resolution);

  // Each label is a node of its cluster, and no cluster spans components. Returns the modularity of these labels.
  double offer(std::span<const NodeId> labels);

  double modularity() const;
  const std::vector<NodeId>& labels() const { return labels_; }

  friend void transfer(Archive& archive, BestClusters& best) { archive(best.labels_, best.scores_); }

 private:
  NetworkEngine& network_;
  std::span<const double> volumes_;
  const Partition& components_;
  double resolution_;
  std::vector<NodeId> labels_;
  std::vector<double> scores_;
};

}  // namespace entrain
