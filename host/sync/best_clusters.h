#pragma once

#include <span>
#include <vector>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/checkpoint.h"

namespace entrain {

// Keeps, for each component on its own, the read-out of the highest modularity so far. Modularity is that of the whole
// graph, so a small component is not split for being small.
class BestClusters {
 public:
  // As for Linkage, loops count only in the `volumes`.
  BestClusters(const Csr& graph, std::span<const double> volumes, const Partition& components, double resolution,
               const Context& context);

  // Each label is a node of its cluster, and no cluster spans components. Returns the modularity of these labels.
  double offer(std::span<const NodeId> labels);

  double modularity() const;
  const std::vector<NodeId>& labels() const { return labels_; }

  friend void transfer(Archive& archive, BestClusters& best) { archive(best.labels_, best.scores_); }

 private:
  const Csr& graph_;
  std::span<const double> volumes_;
  const Partition& components_;
  double resolution_;
  const Context& context_;
  std::vector<NodeId> labels_;
  std::vector<double> scores_;
};

}  // namespace entrain
