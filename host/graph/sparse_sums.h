#pragma once

#include <cstddef>

#include "graph/csr.h"

namespace entrain {

// Sums of non-negative amounts by node, for when each round touches few nodes.
template <class Number>
class SparseSums {
 public:
  explicit SparseSums(NodeId node_count) : sums_(node_count, 0), nodes_(std::size_t{node_count} + 1) {}

  // Free of branches, since whether a node is new can't be predicted.
  void add(NodeId node, Number amount) {
    const Number before = sums_[node];
    nodes_[count_] = node;
    count_ += static_cast<std::size_t>(before == 0) & static_cast<std::size_t>(amount > 0);
    sums_[node] = before + amount;
  }

  void add_scaled(std::span<const NodeId> nodes, const float* amounts, Number factor) {
    for (std::size_t at = 0; at < nodes.size(); ++at) add(nodes[at], amounts[at] * factor);
  }

  Number operator[](NodeId node) const { return sums_[node]; }
  std::size_t count() const { return count_; }

  // Calls visit(node, sum) for each positive sum, in the order that they were first touched, and starts afresh.
  template <class Visit>
  void drain(const Visit& visit) {
    for (std::size_t at = 0; at < count_; ++at) {
      const NodeId node = nodes_[at];
      visit(node, sums_[node]);
      sums_[node] = 0;
    }
    count_ = 0;
  }

 private:
  Array<Number> sums_;
  Array<NodeId> nodes_;
  std::size_t count_ = 0;
};

}  // namespace entrain
