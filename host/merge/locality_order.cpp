// A few sweeps of modularity moves group the nodes; the groups are contracted and grouped in turn; the order is a walk
// through that hierarchy. Then each node that a hub dominates moves next to that hub, since their flows will be alike.
// Only speed depends on how good the groups are, so the sweeps are few.
#include "merge/locality_order.h"

#include <algorithm>

#include "backend/cpu/modularity_engine.h"
#include "backend/cuda_library.h"
#include "graph/spread_lists.h"
#include "merge/moves.h"
#include "support/parallel.h"

namespace entrain {
namespace {

constexpr int kSweeps = 3;

std::vector<NodeId> hierarchy_order(NodeId size, std::span<const Partition> levels) {
  std::vector<NodeId> order = all_nodes(levels.empty() ? size : levels.back().count);
  for (std::size_t level = levels.size(); level-- > 0;) {
    const Members members(levels[level]);
    std::vector<NodeId> finer;
    for (const NodeId group : order) finer.insert(finer.end(), members[group].begin(), members[group].end());
    order.swap(finer);
  }
  return order;
}

std::vector<Partition> modularity_levels(const std::unique_ptr<ModularityEngine> engine) {
  std::vector<Partition> levels;
  for (Keys keys(0);; engine->contract(levels.size() == 1)) {
    settle(*engine, {}, kSweeps, keys);
    if (engine->number_groups() >= engine->size() - engine->size() / 50) return levels;
    levels.push_back(engine->groups());
  }
}

// The neighbour that supplies much of what a node reaches in two hops, or else the node itself.
NodeId anchor_of(const Csr& graph, std::span<const NodeId> degrees, NodeId node) {
  constexpr double kDominantShare = 0.25;
  const float heaviest = heaviest_of(graph.weights_of(node));
  NodeId hub = node;
  std::size_t hub_degree = graph.degree(node);
  double reach = 0;
  graph.for_each(node, [&](NodeId neighbour, float weight) {
    if (weight < heaviest / 2) return;
    const std::size_t degree = degrees[neighbour];
    reach += static_cast<double>(degree);
    if (degree <= hub_degree) return;
    hub = neighbour;
    hub_degree = degree;
  });
  return static_cast<double>(hub_degree) >= kDominantShare * reach ? hub : node;
}

}  // namespace

std::vector<NodeId> locality_order(const Csr& graph, Backend& backend, const Context& context) {
  std::vector<Partition> levels;
  try {
    levels = modularity_levels(backend.modularity_engine(graph, Weighting::plain, context));
  } catch (const DeviceFull&) {
    levels = modularity_levels(cpu::make_modularity_engine(graph, Weighting::plain, context));
  }
  return order_of_levels(graph, levels, context);
}

std::vector<NodeId> locality_order(const Csr& graph, const Peers& peers, const Context& context) {
  return order_of_levels(graph, modularity_levels(cpu::make_modularity_engine(graph, Weighting::plain, context, peers)),
                         context, peers);
}

std::vector<NodeId> order_of_levels(const Csr& graph, std::span<const Partition> levels, const Context& context,
                                    const Peers& peers) {
  const std::vector<NodeId> order = hierarchy_order(graph.size(), levels);
  const std::vector<NodeId> places = inverse_of(order);
  std::vector<NodeId> anchor_places(graph.size());
  const Array<NodeId> degrees = spread_degrees(graph.offsets, peers);
  // Each differs from its own place only on the peer that has the node.
  parallel_for(context, graph.size(), 4096, [&](std::size_t node) {
    anchor_places[places[node]] = places[anchor_of(graph, degrees, node)] ^ places[node];
  });
  peers.unite(anchor_places);
  for (NodeId place = 0; place < graph.size(); ++place) anchor_places[place] ^= place;
  const Members followers(anchor_places, graph.size());
  std::vector<NodeId> anchored;
  anchored.reserve(graph.size());
  for (NodeId anchor_place = 0; anchor_place < graph.size(); ++anchor_place) {
    for (const NodeId place : followers[anchor_place]) anchored.push_back(order[place]);
  }
  return anchored;
}

std::vector<NodeId> with_hubs_first(const Csr& graph, std::vector<NodeId> order, const Peers& peers) {
  const Array<NodeId> degrees = spread_degrees(graph.offsets, peers);
  for (std::size_t first = 0; first < order.size(); first += kHubWindow) {
    const std::span<NodeId> window = std::span(order).subspan(first, std::min(kHubWindow, order.size() - first));
    std::uint64_t total = 0;
    for (const NodeId node : window) total += degrees[node];
    for (const std::uint64_t times_mean : {1, 4}) {
      std::stable_partition(window.begin(), window.end(),
                            [&](NodeId node) { return degrees[node] * window.size() > times_mean * total; });
    }
  }
  return order;
}

}  // namespace entrain
