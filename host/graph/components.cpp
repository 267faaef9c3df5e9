#include "graph/components.h"

#include "support/union_find.h"

namespace entrain {

namespace {

template <class Connects>
Partition pieces_of(const Csr& graph, const Connects& connects) {
  UnionFind sets(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    graph.for_each(node, [&](NodeId neighbour, float weight) {
      if (neighbour < node && connects(node, neighbour, weight)) sets.join(node, neighbour);
    });
  }
  return numbered_largest_first(std::move(sets).roots());
}

}  // namespace

Partition connected_components(const Csr& graph) {
  return pieces_of(graph, [](NodeId /*node*/, NodeId /*neighbour*/, float /*weight*/) { return true; });
}

Partition connected_pieces(const Csr& graph, std::span<const NodeId> labels) {
  return pieces_of(graph, [&](NodeId a, NodeId b, float weight) { return weight > 0 && labels[a] == labels[b]; });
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
