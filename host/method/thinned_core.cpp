#include "method/thinned_core.h"

#include <tuple>

#include "support/sparse_sums.h"

namespace entrain {

ThinnedCore::ThinnedCore(const GraphData& whole) : whole_(whole), places_(whole.adjacency.size()) {
  core_.origin = whole.origin;
  for (const NodeId node : whole.stranded.nodes) places_[node] = kNoNode;
  NodeId count = 0;
  for (NodeId& place : places_) place = place == kNoNode ? kNoNode : count++;
  for (NodeId node = 0; node < places_.size(); ++node) {
    if (places_[node] == kNoNode) continue;
    whole.adjacency.for_each(node, [&](NodeId target, float weight) {
      if (places_[target] != kNoNode) core_.adjacency.append(places_[target], weight);
    });
    core_.adjacency.close_list();
  }
}

Clustering ThinnedCore::on_whole_graph(Clustering clustering) const {
  // A stranded node follows one node of the core on every level, which keeps the levels nested.
  std::vector<NodeId> leaders = places_;
  const auto cluster_of = [&](NodeId node) { return clustering.clusters.labels[leaders[node]]; };
  SparseSums<double> links(clustering.clusters.count);
  const auto& [nodes, edges] = whole_.stranded;
  for (NodeId at = 0; at < nodes.size(); ++at) {
    edges.for_each(at, [&](NodeId target, float weight) {
      if (leaders[target] != kNoNode) links.add(cluster_of(target), weight);
    });
    std::tuple<double, float, NodeId> best{-1, 0, 0};
    edges.for_each(at, [&](NodeId target, float weight) {
      if (leaders[target] != kNoNode) best = std::max(best, {links[cluster_of(target)], weight, leaders[target]});
    });
    links.drain([](NodeId /*cluster*/, double /*link*/) {});
    leaders[nodes[at]] = std::get<NodeId>(best);
  }

  const auto extended = [&](const std::vector<NodeId>& labels) {
    std::vector<NodeId> all = leaders;
    for (NodeId& label : all) label = labels[label];
    return numbered_largest_first(std::move(all));
  };
  clustering.clusters = extended(clustering.clusters.labels);
  for (std::vector<NodeId>& level : clustering.coarser) level = extended(level).labels;
  if (!clustering.outliers.empty()) {
    std::vector<std::uint8_t> marks;
    for (const NodeId place : places_) marks.push_back(place == kNoNode ? 0 : clustering.outliers[place]);
    clustering.outliers = std::move(marks);
  }
  return clustering;
}

}  // namespace entrain
