#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "support/array.h"
#include "support/node_id.h"

namespace entrain {

struct NodeRange {
  NodeId begin = 0;
  NodeId end = kNoNode;

  bool has(NodeId node) const { return node - begin < end - begin; }
};

// A square sparse matrix as one list for each node: a graph's adjacency, or the columns of a flow matrix.
//
// In a graph the lists are sorted and free of loops and repeats, and v lists u whenever u lists v. The two weights
// differ only in a directed graph, where an absent arc has weight 0.
struct Csr {
  Array<std::uint64_t> offsets = Array<std::uint64_t>(1, 0);
  Array<NodeId> targets;
  Array<float> weights;

  NodeId size() const { return static_cast<NodeId>(offsets.size() - 1); }
  std::uint64_t entries() const { return offsets.back(); }
  std::size_t degree(std::size_t node) const { return offsets[node + 1] - offsets[node]; }
  std::span<const NodeId> targets_of(std::size_t node) const { return {targets.data() + offsets[node], degree(node)}; }
  std::span<const float> weights_of(std::size_t node) const { return {weights.data() + offsets[node], degree(node)}; }

  // Where a node's sorted list has `target`.
  std::uint64_t arc(std::size_t node, NodeId target) const {
    const std::span<const NodeId> list = targets_of(node);
    return offsets[node] + (std::lower_bound(list.begin(), list.end(), target) - list.begin());
  }

  // Calls visit(target, weight) for each entry of a node's list.
  template <class Visit>
  void for_each(std::size_t node, const Visit& visit) const {
    for (std::uint64_t at = offsets[node], end = offsets[node + 1]; at < end; ++at) visit(targets[at], weights[at]);
  }

  // Building list by list: append() the entries, then close_list().
  void append(NodeId target, float weight) {
    targets.push_back(target);
    weights.push_back(weight);
  }
  void close_list() { offsets.push_back(targets.size()); }

  // Building in parallel: put each list's length at offsets[node + 1], call this, then fill the lists.
  void allocate_from_lengths() {
    for (std::size_t node = 1; node < offsets.size(); ++node) offsets[node] += offsets[node - 1];
    targets.resize(entries());
    weights.resize(entries());
  }
};

inline std::size_t largest_degree(const Csr& graph) {
  std::size_t degree = 0;
  for (NodeId node = 0; node < graph.size(); ++node) degree = std::max(degree, graph.degree(node));
  return degree;
}

// 0 if there are none.
inline float heaviest_of(std::span<const float> weights) {
  float heaviest = 0;
  for (const float weight : weights) heaviest = std::max(heaviest, weight);
  return heaviest;
}

}  // namespace entrain
