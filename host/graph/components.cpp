#include "graph/components.h"

#include "graph/union_find.h"

namespace entrain {

Partition connected_components(const Csr& graph) {
  UnionFind sets(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId neighbour : graph.targets_of(node)) {
      if (neighbour > node) break;
      sets.join(node, neighbour);
    }
  }
  return numbered_largest_first(std::move(sets).roots());
}

GraphData largest_component(const GraphData& graph) {
  const Members members(connected_components(graph.adjacency));
  std::vector<NodeId> new_ids(graph.adjacency.size());
  GraphData part;
  part.origin = graph.origin;
  for (const NodeId node : members[0]) {
    new_ids[node] = part.names.size();
    part.names.push_back(graph.names[node]);
    part.native_ids.push_back(graph.native_id(node));
  }
  for (const NodeId node : members[0]) {
    graph.adjacency.for_each(node,
                             [&](NodeId target, float weight) { part.adjacency.append(new_ids[target], weight); });
    part.adjacency.close_list();
  }
  return part;
}

}  // namespace entrain
