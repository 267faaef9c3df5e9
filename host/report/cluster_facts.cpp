#include "report/cluster_facts.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "support/parallel.h"

namespace entrain {
namespace {

constexpr std::size_t kHubsShown = 3;

ClusterFacts facts_of(const Csr& graph, std::span<const NodeId> labels, std::span<const NodeId> nodes) {
  ClusterFacts facts;
  double inside = 0;
  double all = 0;
  std::vector<std::pair<double, NodeId>> ranked;
  for (const NodeId node : nodes) {
    double own = 0;
    graph.for_each(node, [&](NodeId target, double weight) {
      const bool is_inner = labels[target] == labels[node];
      ++(is_inner ? facts.inner_edges : facts.outer_edges);
      own += is_inner ? weight : 0;
      all += weight;
    });
    inside += own;
    ranked.emplace_back(-own, node);
  }
  facts.inner_edges /= 2;
  facts.inner_share = all > 0 ? inside / all : 0;
  const std::size_t hubs = std::min(kHubsShown, ranked.size());
  std::ranges::partial_sort(ranked, ranked.begin() + hubs);
  for (std::size_t at = 0; at < hubs; ++at) facts.hubs.push_back(ranked[at].second);
  return facts;
}

}  // namespace

std::vector<ClusterFacts> cluster_facts(const Csr& graph, std::span<const NodeId> labels, const Members& members,
                                        NodeId count, const Context& context) {
  std::vector<ClusterFacts> facts(count);
  parallel_for(context, count, 64, [&](std::size_t at) { facts[at] = facts_of(graph, labels, members[at]); });
  return facts;
}

MapLinks strongest_links(const Csr& graph, std::span<const NodeId> labels, NodeId count, std::size_t limit) {
  // An edge is two arcs, whose weights differ only in a directed graph.
  std::vector<double> weights(std::size_t{count} * count);
  for (NodeId node = 0; node < graph.size(); ++node) {
    const NodeId group = labels[node];
    if (group >= count) continue;
    graph.for_each(node, [&](NodeId target, double weight) {
      const NodeId other = labels[target];
      if (other >= count || other == group) return;
      weights[group * count + other] += weight / 2;
      weights[other * count + group] += weight / 2;
    });
  }

  std::vector<NodeId> ranks(weights.size());
  for (NodeId group = 0; group < count; ++group) {
    std::vector<NodeId> others = all_nodes(count);
    std::ranges::sort(others, {}, [&](NodeId other) { return std::pair(-weights[group * count + other], other); });
    std::ranges::copy(inverse_of(others), ranks.begin() + group * count);
  }

  MapLinks links;
  for (NodeId first = 0; first < count; ++first) {
    for (NodeId second = first + 1; second < count; ++second) {
      if (const double weight = weights[first * count + second]; weight > 0)
        links.shown.push_back({first, second, weight});
    }
  }
  std::ranges::sort(links.shown, {}, [&](const MapLink& link) {
    const NodeId rank = std::min(ranks[link.first * count + link.second], ranks[link.second * count + link.first]);
    return std::tuple(rank, -link.weight, link.first, link.second);
  });
  links.total = links.shown.size();
  links.shown.resize(std::min(limit, links.shown.size()));
  return links;
}

}  // namespace entrain
