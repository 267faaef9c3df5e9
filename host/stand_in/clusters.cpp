#include "stand_in/clusters.h"

#include <algorithm>
#include <map>

#include "support/text.h"

namespace entrain::stand_in {
namespace {

ClusterLists with_overlap(const Clustering& found, std::string_view mode) {
  std::vector<NodeId> labels = found.clusters.labels;
  ClusterLists lists(found.clusters.count);
  std::map<NodeId, std::vector<NodeId>> further;  // each shared node's other clusters
  for (const auto& [node, cluster] : found.overlaps) further[node].push_back(cluster);
  std::map<std::vector<NodeId>, NodeId> numbers;
  for (auto& [node, clusters] : further) {
    if (mode == "keep") {
      for (const NodeId cluster : clusters) lists[cluster].push_back(node);
    } else {
      clusters.push_back(labels[node]);
      std::ranges::sort(clusters);
      labels[node] = numbers.try_emplace(clusters, lists.size() + numbers.size()).first->second;
    }
  }
  lists.resize(lists.size() + numbers.size());
  for (NodeId node = 0; node < labels.size(); ++node) lists[labels[node]].push_back(node);
  std::erase(lists, std::vector<NodeId>());
  return lists;
}

// As in mcl, a piece of a directed graph is what its first node reaches.
ClusterLists pieces_of_lists(const Csr& graph, const ClusterLists& lists) {
  ClusterLists pieces;
  std::vector<bool> is_waiting(graph.size());
  for (const std::vector<NodeId>& list : lists) {
    for (const NodeId node : list) is_waiting[node] = true;
    for (const NodeId first : list) {
      if (!is_waiting[first]) continue;
      is_waiting[first] = false;
      std::vector<NodeId>& piece = pieces.emplace_back(1, first);
      for (std::size_t at = 0; at < piece.size(); ++at) {
        const NodeId node = piece[at];
        graph.for_each(node, [&](NodeId target, float weight) {
          if (!is_waiting[target] || weight == 0) return;
          is_waiting[target] = false;
          piece.push_back(target);
        });
      }
    }
  }
  return pieces;
}

}  // namespace

ClusterLists listed_clusters(const Call& call, const Csr& graph, const Clustering& found, const Context& context) {
  ClusterLists lists = with_overlap(found, call.overlap);
  if (call.forces_connection) {
    lists = pieces_of_lists(graph, lists);
  } else if (call.checks_connection && pieces_of_lists(graph, lists).size() > lists.size()) {
    context.warn("some clusters are not connected; -force-connected y splits them");
  }
  for (std::vector<NodeId>& list : lists) std::ranges::sort(list);
  std::ranges::sort(lists);
  if (call.sort == "lex" || call.sort == "none") return lists;
  std::ranges::stable_sort(lists, std::greater(), [](const std::vector<NodeId>& list) { return list.size(); });
  if (call.sort == "size") std::ranges::reverse(lists);
  return lists;
}

}  // namespace entrain::stand_in
