// In each round every group names its best partner, and the best few of those pairs merge. One pair a round would take
// quadratic time; a sixteenth of the groups gives nearly the same clusters.
#include "merge/merge_down.h"

#include <cmath>
#include <tuple>

#include "graph/contract.h"
#include "support/parallel.h"
#include "support/union_find.h"

namespace entrain {
namespace {

struct Partners {
  double score = 0;
  NodeId node = kNoNode;
  NodeId partner = kNoNode;

  bool operator<(const Partners& other) const {
    return std::tuple(-score, node, partner) < std::tuple(-other.score, other.node, other.partner);
  }
};

// The best first.
std::vector<Partners> best_partners(const LevelGraph& graph, MergeOrder order, const Context& context) {
  std::vector<double> inverses;
  std::vector<double> boosts;
  for (const double volume : graph.volumes) {
    inverses.push_back(1 / volume);
    boosts.push_back(order == MergeOrder::small_first ? 1 / std::sqrt(volume) : 1);
  }
  std::vector<Partners> pairs(graph.links.size());
  parallel_for(context, pairs.size(), 256, [&](std::size_t node) {
    Partners best;
    graph.links.for_each(node, [&](NodeId other, float link) {
      const double score = link * (inverses[node] * inverses[other]) * std::max(boosts[node], boosts[other]);
      if (score >= best.score && other != node) best = std::min(best, {score, static_cast<NodeId>(node), other});
    });
    pairs[node] = best;
  });
  std::erase_if(pairs, [](const Partners& pair) { return pair.node == kNoNode; });
  std::sort(pairs.begin(), pairs.end());
  return pairs;
}

}  // namespace

Partition merged_down(LevelGraph graph, NodeId count, MergeOrder order, const Context& context) {
  Partition groups{all_nodes(graph.links.size()), graph.links.size()};
  while (groups.count > count) {
    const std::vector<Partners> pairs = best_partners(graph, order, context);
    // Among thousands of groups the merges of a round seldom meet, so there can be more.
    const std::size_t share = pairs.size() > 2000 ? 4 : 16;
    std::size_t wanted = std::clamp<std::size_t>(pairs.size() / share, 1, groups.count - count);
    UnionFind sets(groups.count);
    for (auto pair = pairs.begin(); pair != pairs.end() && wanted > 0; ++pair) {
      if (sets.root(pair->node) == sets.root(pair->partner)) continue;
      sets.join(pair->node, pair->partner);
      --wanted;
    }
    const Partition merged = numbered_by_first_node(std::move(sets).roots());
    for (NodeId& label : groups.labels) label = merged.labels[label];
    groups.count = merged.count;
    if (groups.count == count) break;
    std::vector<double> volumes(merged.count);
    for (NodeId node = 0; node < graph.links.size(); ++node) volumes[merged.labels[node]] += graph.volumes[node];
    graph = {contract(graph.links, merged, 1, context), std::move(volumes)};
  }
  return groups;
}

}  // namespace entrain
