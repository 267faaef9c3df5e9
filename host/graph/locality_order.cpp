// A few sweeps of modularity moves group the nodes; the groups are contracted and grouped in turn; the order is a walk
// through that hierarchy. Then each node that a hub dominates moves next to that hub, since their flows will be alike.
// Only speed depends on how good the groups are, so the sweeps are few.
#include "graph/locality_order.h"

#include <algorithm>
#include <numeric>

#include "graph/contract.h"
#include "graph/sparse_sums.h"
#include "support/parallel.h"

namespace entrain {
namespace {

constexpr NodeId kSweeps = 3;
constexpr NodeId kBatchesPerSweep = 32;
constexpr std::size_t kGrain = 256;

class Grouping {
 public:
  Grouping(const Csr& graph, const Context& context)
      : graph_(graph), context_(context), labels_(all_nodes(graph.size())), degrees_(graph.size()), sums_(context) {
    parallel_for(context, graph.size(), 16 * kGrain, [&](std::size_t node) {
      degrees_[node] = std::accumulate(graph.weights_of(node).begin(), graph.weights_of(node).end(), 0.0);
    });
    volumes_ = degrees_;
    total_ = std::accumulate(degrees_.begin(), degrees_.end(), 0.0);
  }

  double total_weight() const { return total_; }

  // The nodes of a batch all choose before any moves, so threads can't change the outcome. A batch takes every 32nd
  // node, because neighbours often have adjacent numbers and would swap groups if they chose together.
  Partition run() && {
    std::vector<NodeId> choices;
    for (NodeId batch = 0; batch < kSweeps * kBatchesPerSweep; ++batch) {
      const NodeId first = batch % kBatchesPerSweep;
      const auto node_at = [&](std::size_t at) { return static_cast<NodeId>(first + at * kBatchesPerSweep); };
      choices.resize((graph_.size() + kBatchesPerSweep - 1 - first) / kBatchesPerSweep);
      parallel_pieces(context_, choices.size(), kGrain, [&](std::size_t begin, std::size_t end, int worker) {
        auto& sums = sums_.get(worker, graph_.size());
        for (std::size_t at = begin; at < end; ++at) {
          if (at + 2 < end) prefetch_list(node_at(at + 2));
          choices[at] = best_group(node_at(at), sums);
        }
      });
      for (std::size_t at = 0; at < choices.size(); ++at) move(node_at(at), choices[at]);
    }
    return numbered_by_first_node(std::move(labels_));
  }

 private:
  void prefetch_list(NodeId node) const {
    __builtin_prefetch(graph_.targets_of(node).data());
    __builtin_prefetch(graph_.weights_of(node).data());
  }

  NodeId best_group(NodeId node, SparseSums<float>& sums) const {
    graph_.for_each(node, [&](NodeId target, float weight) { sums.add(labels_[target], target == node ? 0 : weight); });
    const double share = degrees_[node] / total_;
    NodeId best = labels_[node];
    double best_gain = sums[best] - share * (volumes_[best] - degrees_[node]);
    sums.drain([&](NodeId group, float weight) {
      if (weight <= best_gain) return;  // spares a cache miss on the volume
      const double gain = weight - share * volumes_[group];
      if (gain <= best_gain) return;
      best = group;
      best_gain = gain;
    });
    return best;
  }

  void move(NodeId node, NodeId group) {
    if (labels_[node] == group) return;
    volumes_[labels_[node]] -= degrees_[node];
    volumes_[group] += degrees_[node];
    labels_[node] = group;
  }

  const Csr& graph_;
  const Context& context_;
  std::vector<NodeId> labels_;
  std::vector<double> degrees_;
  std::vector<double> volumes_;
  double total_ = 0;
  PerWorker<SparseSums<float>> sums_;
};

std::vector<NodeId> hierarchy_order(const Csr& graph, const Context& context) {
  std::vector<Members> levels;
  Csr coarse;
  const Csr* level = &graph;
  while (true) {
    Grouping grouping(*level, context);
    const double total = grouping.total_weight();
    if (total == 0) break;
    const Partition groups = std::move(grouping).run();
    if (groups.count > level->size() - level->size() / 50 - 1) break;
    levels.emplace_back(groups);
    coarse = contract(*level, groups, 1 / total, context);
    level = &coarse;
  }
  std::vector<NodeId> order = all_nodes(level->size());
  for (; !levels.empty(); levels.pop_back()) {
    std::vector<NodeId> finer;
    for (const NodeId group : order)
      finer.insert(finer.end(), levels.back()[group].begin(), levels.back()[group].end());
    order.swap(finer);
  }
  return order;
}

// The neighbour that supplies much of what a node reaches in two hops, or else the node itself.
NodeId anchor_of(const Csr& graph, NodeId node) {
  constexpr double kDominantShare = 0.25;
  float heaviest = 0;
  for (const float weight : graph.weights_of(node)) heaviest = std::max(heaviest, weight);
  NodeId hub = node;
  std::size_t hub_degree = graph.degree(node);
  double reach = 0;
  graph.for_each(node, [&](NodeId neighbour, float weight) {
    if (weight < heaviest / 2) return;
    const std::size_t degree = graph.degree(neighbour);
    reach += static_cast<double>(degree);
    if (degree <= hub_degree) return;
    hub = neighbour;
    hub_degree = degree;
  });
  return static_cast<double>(hub_degree) >= kDominantShare * reach ? hub : node;
}

}  // namespace

std::vector<NodeId> locality_order(const Csr& graph, const Context& context) {
  const std::vector<NodeId> order = hierarchy_order(graph, context);
  const std::vector<NodeId> places = inverse_of(order);
  std::vector<NodeId> anchor_places(graph.size());
  parallel_for(context, graph.size(), 16 * kGrain,
               [&](std::size_t node) { anchor_places[places[node]] = places[anchor_of(graph, node)]; });
  const Members followers(anchor_places, graph.size());
  std::vector<NodeId> anchored;
  anchored.reserve(graph.size());
  for (NodeId anchor_place = 0; anchor_place < graph.size(); ++anchor_place) {
    for (const NodeId place : followers[anchor_place]) anchored.push_back(order[place]);
  }
  return anchored;
}

}  // namespace entrain
