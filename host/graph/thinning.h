// --max-neighbours: fewer edges at the hubs, and a cluster all the same for the nodes that this strands.
#pragma once

#include "graph/clustering.h"
#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain {

// Keeps an edge only if it is among the `count` heaviest at both of its ends. Of equal ones, those between nodes of
// lower degree come first, and then a hash of the ends decides.
void thin_graph(GraphData& graph, std::size_t count, const Context& context);

// The graph without its stranded nodes, and the way back from its clusters.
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
