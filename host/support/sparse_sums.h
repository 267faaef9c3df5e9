#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

#include "support/array.h"
#include "support/node_id.h"

namespace entrain {

// Sums of non-negative amounts by node, for when each round touches few nodes.
template <class Number>
class SparseSums {
 public:
  explicit SparseSums(std::size_t node_count) : sums_(node_count, 0), nodes_(node_count + 1) {}

  // Free of branches, since whether a node is new can't be predicted.
  void add(NodeId node, Number amount) {
    const Number before = sums_[node];
    nodes_[count_] = node;
    count_ += static_cast<std::size_t>(before == 0) & static_cast<std::size_t>(amount > 0);
    sums_[node] = before + amount;
  }

  // The same for node_at(at) and amount_at(at) over a range, with the count in a register.
  template <class NodeAt, class AmountAt>
  void add_all(std::uint64_t begin, std::uint64_t end, const NodeAt& node_at, const AmountAt& amount_at) {
    Number* sums = sums_.data();
    NodeId* next = nodes_.data() + count_;
    for (std::uint64_t at = begin; at < end; ++at) {
      const NodeId node = node_at(at);
      const Number amount = amount_at(at);
      const Number before = sums[node];
      *next = node;
      next += static_cast<std::size_t>(before == 0) & static_cast<std::size_t>(amount > 0);
      sums[node] = before + amount;
    }
    count_ = next - nodes_.data();
  }

  void add_scaled(std::span<const NodeId> nodes, const float* amounts, Number factor) {
    for (std::size_t at = 0; at < nodes.size(); ++at) add(nodes[at], amounts[at] * factor);
  }

  Number operator[](NodeId node) const { return sums_[node]; }
  std::size_t count() const { return count_; }

  // Calls visit(node, sum) for each positive sum, in the order that they were first touched, and starts afresh.
  template <class Visit>
  void drain(const Visit& visit) {
    Number* sums = sums_.data();
    for (const NodeId node : std::span(nodes_.data(), std::exchange(count_, 0))) {
      visit(node, std::exchange(sums[node], 0));
    }
  }

 private:
  Array<Number> sums_;
  Array<NodeId> nodes_;
  std::size_t count_ = 0;
};

}  // namespace entrain
