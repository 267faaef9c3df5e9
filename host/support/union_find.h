#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "support/node_id.h"

namespace entrain {

// Disjoint sets of nodes. A set's root is its lowest node.
class UnionFind {
 public:
  explicit UnionFind(NodeId count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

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
