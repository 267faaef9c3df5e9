// One round of a breadth-first search in which the nodes that are reached pull from their neighbours. Pulling writes
// nothing that another thread writes, so the result is the same for any thread count.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "graph/csr.h"

namespace entrain {

class Frontier {
 public:
  explicit Frontier(const Csr& graph) : graph_(graph), listed_(graph.size()) {}

  // The nodes that pass is_open() and may be next to `frontier`. After a large frontier that is all that pass, which
  // can happen only a few times in a search and is cheaper than finding its neighbours.
  template <class IsOpen>
  const std::vector<NodeId>& candidates(std::span<const NodeId> frontier, const IsOpen& is_open) {
    constexpr std::uint64_t kLargeShare = 24;
    std::uint64_t arcs = 0;
    for (const NodeId node : frontier) arcs += graph_.degree(node);
    nodes_.clear();
    if (arcs * kLargeShare > graph_.entries() + graph_.size()) {
      for (NodeId node = 0; node < graph_.size(); ++node) {
        if (is_open(node)) nodes_.push_back(node);
      }
      return nodes_;
    }
    for (const NodeId node : frontier) {
      for (const NodeId target : graph_.targets_of(node)) {
        if (listed_[target] || !is_open(target)) continue;
        listed_[target] = true;
        nodes_.push_back(target);
      }
    }
    // In ascending order their lists are read as a stream.
    if (nodes_.size() * kLargeShare * 4 > graph_.size()) {
      nodes_.clear();
      for (NodeId node = 0; node < graph_.size(); ++node) {
        if (listed_[node]) nodes_.push_back(node);
      }
    }
    for (const NodeId node : nodes_) listed_[node] = false;
    return nodes_;
  }

 private:
  const Csr& graph_;
  std::vector<bool> listed_;
  std::vector<NodeId> nodes_;
};

}  // namespace entrain
