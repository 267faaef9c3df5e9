#include "job/graph_facts.h"

#include <algorithm>

#include "graph/components.h"

namespace entrain {

Json graph_facts(const Job& job, const GraphData& graph) {
  const Csr& adjacency = graph.adjacency;
  const Partition components = connected_components(adjacency);
  std::size_t largest_degree = 0;
  for (NodeId node = 0; node < adjacency.size(); ++node) {
    largest_degree = std::max(largest_degree, adjacency.degree(node));
  }
  return versioned_json({{"graph", job.graph},
                         {"format", graph.origin.format},
                         {"directed", graph.origin.directed},
                         {"weighted", graph.origin.weighted},
                         {"header", graph.origin.header},
                         {"nodes", adjacency.size()},
                         {"edges", adjacency.entries() / 2},
                         {"components", components.count},
                         {"largest_component_nodes", std::ranges::count(components.labels, 0)},
                         {"largest_degree", largest_degree},
                         {"dropped_loops", graph.origin.loops},
                         {"merged_repeats", graph.origin.repeats},
                         {"dropped_by_min_weight", graph.origin.below_min_weight}});
}

}  // namespace entrain
