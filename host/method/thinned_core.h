#pragma once

#include "graph/graph_data.h"
#include "method/clustering.h"

namespace entrain {

// The graph without the nodes that --max-neighbours strands, and the way back from its clusters.
class ThinnedCore {
 public:
  explicit ThinnedCore(const GraphData& whole);

  const GraphData& graph() const { return core_; }

  // Each stranded node joins the cluster that its former edges gave the most weight.
  Clustering on_whole_graph(Clustering clustering) const;

 private:
  const GraphData& whole_;
  GraphData core_;
  std::vector<NodeId> places_;  // in the core; kNoNode for a stranded node
};

}  // namespace entrain
