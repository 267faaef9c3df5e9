#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "graph/partition.h"

namespace entrain {

// Disjoint sets of nodes. A set's root is its lowest node.
class UnionFind {
 public:
  explicit UnionFind(NodeId count) : parents_(all_nodes(count)) {}

  NodeId root(NodeId node) {
    while (parents_[node] != node) node = parents_[node] = parents_[parents_[node]];
    return node;
  }

  void join(NodeId a, NodeId b) {
    a = root(a);
    b = root(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

  std::vector<NodeId> roots() && {
    for (NodeId& parent : parents_) parent = parents_[parent];  // a parent is lower, so it is already final
    return std::move(parents_);
  }

 private:
  std::vector<NodeId> parents_;
};

}  // namespace entrain
