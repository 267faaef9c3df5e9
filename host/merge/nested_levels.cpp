// Refining moves nodes and groups from cluster to cluster, so the merges no longer nest. They are mended from the
// bottom up: a group belongs to the cluster that holds most of it, and each of its members that ended elsewhere joins
// the group there that it has the most link to.
#include "merge/nested_levels.h"

#include <algorithm>

#include "support/sparse_sums.h"

namespace entrain {
namespace {

// A level's mended groups, which are the members of the next.
struct Tier {
  Partition groups;             // of the graph's nodes
  std::vector<NodeId> origins;  // each group's number among that level's merges
};

Tier next_tier(const Csr& graph, const Tier& members, const Partition& merge, const Partition& clusters) {
  const NodeId count = members.groups.count;
  std::vector<NodeId> cluster_of(count);
  std::vector<NodeId> parent_of(count);
  for (NodeId member = 0; member < count; ++member) parent_of[member] = merge.labels[members.origins[member]];

  // Boyer and Moore's vote finds the majority, and one of the clusters where there is none.
  std::vector<NodeId> homes(merge.count);
  std::vector<NodeId> leads(merge.count);
  for (NodeId node = 0; node < graph.size(); ++node) {
    const NodeId cluster = cluster_of[members.groups.labels[node]] = clusters.labels[node];
    const NodeId parent = parent_of[members.groups.labels[node]];
    if (leads[parent] == 0) homes[parent] = cluster;
    homes[parent] == cluster ? ++leads[parent] : --leads[parent];
  }
  const auto is_at_home = [&](NodeId member) { return homes[parent_of[member]] == cluster_of[member]; };

  const Members nodes(members.groups);
  SparseSums<double> links(merge.count);
  std::vector<NodeId> numbers(merge.count, kNoNode);
  std::vector<NodeId> labels(count);
  Tier tier;
  for (NodeId member = 0; member < count; ++member) {
    NodeId parent = parent_of[member];
    if (!is_at_home(member)) {
      for (const NodeId node : nodes[member]) {
        graph.for_each(node, [&](NodeId target, float weight) {
          const NodeId other = members.groups.labels[target];
          if (cluster_of[other] == cluster_of[member] && is_at_home(other)) links.add(parent_of[other], weight);
        });
      }
      double most = 0;
      links.drain([&](NodeId candidate, double link) {
        if (link > most) parent = candidate;
        most = std::max(most, link);
      });
    }
    NodeId alone = kNoNode;
    NodeId& number = homes[parent] == cluster_of[member] ? numbers[parent] : alone;
    if (number == kNoNode) {
      number = tier.groups.count++;
      tier.origins.push_back(parent);
    }
    labels[member] = number;
  }
  tier.groups.labels = members.groups.labels;
  for (NodeId& label : tier.groups.labels) label = labels[label];
  return tier;
}

}  // namespace

std::vector<std::vector<NodeId>> nested_levels(const Csr& graph, std::span<const Partition> merges,
                                               const Partition& clusters) {
  std::vector<std::vector<NodeId>> levels;
  Tier tier{{all_nodes(graph.size()), graph.size()}, all_nodes(graph.size())};
  for (const Partition& merge : merges) {
    const NodeId finer = tier.groups.count;
    tier = next_tier(graph, tier, merge, clusters);
    const NodeId surplus = tier.groups.count - clusters.count;
    if (surplus == 0) break;
    const bool stands_out = 20 * std::uint64_t{std::min(surplus, finer - tier.groups.count)} > tier.groups.count;
    if (levels.empty() || stands_out) levels.push_back(numbered_largest_first(tier.groups.labels).labels);
  }
  levels.push_back(clusters.labels);
  return levels;
}

}  // namespace entrain
