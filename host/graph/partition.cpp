#include "graph/partition.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "graph/csr.h"

namespace entrain {

Partition numbered_by_first_node(std::vector<NodeId> labels) {
  std::vector<NodeId> numbers(labels.size(), kNoNode);
  NodeId count = 0;
  for (NodeId& label : labels) {
    if (numbers[label] == kNoNode) numbers[label] = count++;
    label = numbers[label];
  }
  return {std::move(labels), count};
}

Partition numbered_largest_first(std::vector<NodeId> labels) {
  Partition partition = numbered_by_first_node(std::move(labels));
  const std::vector<NodeId> sizes = group_sizes(partition.labels, partition.count);
  std::vector<NodeId> order = all_nodes(partition.count);
  std::stable_sort(order.begin(), order.end(), [&](NodeId a, NodeId b) { return sizes[a] > sizes[b]; });
  const std::vector<NodeId> numbers = inverse_of(order);
  for (NodeId& label : partition.labels) label = numbers[label];
  return partition;
}

Partition with_nodes_apart(const Partition& groups, std::span<const std::uint8_t> marks) {
  std::vector<NodeId> first_unmarked(groups.count, kNoNode);
  std::vector<NodeId> labels = all_nodes(groups.labels.size());
  for (NodeId node = 0; node < labels.size(); ++node) {
    if (marks[node] != 0) continue;
    NodeId& first = first_unmarked[groups.labels[node]];
    labels[node] = first = std::min(first, node);
  }
  return numbered_largest_first(std::move(labels));
}

Partition common_parts(const Partition& first, const Partition& second) {
  const Members members(first);
  std::vector<NodeId> labels(first.labels.size());
  std::vector<NodeId> leaders(second.count, kNoNode);
  for (NodeId group = 0; group < first.count; ++group) {
    for (const NodeId node : members[group]) {
      NodeId& leader = leaders[second.labels[node]];
      if (leader == kNoNode || first.labels[leader] != group) leader = node;
      labels[node] = leader;
    }
  }
  return numbered_by_first_node(std::move(labels));
}

std::vector<NodeId> group_sizes(std::span<const NodeId> labels, NodeId count) {
  std::vector<NodeId> sizes(count);
  for (const NodeId label : labels) ++sizes[label];
  return sizes;
}

Members::Members(std::span<const NodeId> labels, NodeId count)
    : starts_(group_sizes(labels, count + 1)), nodes_(labels.size()) {
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (auto node = static_cast<NodeId>(labels.size()); node-- > 0;) nodes_[--starts_[labels[node]]] = node;
}

std::vector<NodeId> all_nodes(NodeId count) {
  std::vector<NodeId> nodes(count);
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

std::vector<NodeId> inverse_of(std::span<const NodeId> order) {
  std::vector<NodeId> places(order.size());
  for (NodeId place = 0; place < order.size(); ++place) places[order[place]] = place;
  return places;
}

}  // namespace entrain
