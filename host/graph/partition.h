#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "entrain/graph.h"

namespace entrain {

// Each node's group. The groups are numbered 0 to count - 1 and none is empty.
struct Partition {
  std::vector<NodeId> labels;
  NodeId count = 0;
};

// Both take labels below labels.size(), with gaps allowed.
Partition numbered_by_first_node(std::vector<NodeId> labels);
Partition numbered_largest_first(std::vector<NodeId> labels);

// Each marked node becomes a group of its own. Numbered largest first.
Partition with_nodes_apart(const Partition& groups, std::span<const std::uint8_t> marks);

// The nodes that share a group in both.
Partition common_parts(const Partition& first, const Partition& second);

std::vector<NodeId> group_sizes(std::span<const NodeId> labels, NodeId count);

// The nodes of each group, in ascending order.
class Members {
 public:
  Members(std::span<const NodeId> labels, NodeId count);
  explicit Members(const Partition& partition) : Members(partition.labels, partition.count) {}

  std::span<const NodeId> operator[](std::size_t group) const {
    return {nodes_.data() + starts_[group], starts_[group + 1] - starts_[group]};
  }

  // Those of this group and all later ones.
  std::span<const NodeId> from(std::size_t group) const { return std::span(nodes_).subspan(starts_[group]); }

 private:
  std::vector<NodeId> starts_;
  std::vector<NodeId> nodes_;
};

// 0, 1, 2... count - 1.
std::vector<NodeId> all_nodes(NodeId count);

// The place of each node in `order`.
std::vector<NodeId> inverse_of(std::span<const NodeId> order);

}  // namespace entrain
