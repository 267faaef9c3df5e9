// One round of a breadth-first search in which the nodes that are reached pull from their neighbours. Pulling writes
// nothing that another thread writes, so the result is the same for any thread count.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "graph/csr.h"

namespace entrain {

class Frontier {
 public:
  explicit Frontier(const Csr& graph) : graph_(graph), listed_(graph.size()) {}

  // The nodes that pass is_open() and may be next to `frontier`. After a large frontier that is all that pass, which
  // can happen only a few times in a search and is cheaper than finding its neighbours.
  template <class IsOpen>
  std::span<const NodeId> candidates(std::span<const NodeId> frontier, const IsOpen& is_open) {
    constexpr std::uint64_t kLargeShare = 24;
    std::uint64_t arcs = 0;
    for (const NodeId node : frontier) arcs += graph_.degree(node);
    nodes_.resize(std::size_t{graph_.size()} + 1);
    std::size_t count = 0;
    // Free of branches, since whether a node is new can't be predicted.
    const auto list_if = [&](NodeId node, bool is_wanted) {
      nodes_[count] = node;
      count += static_cast<std::size_t>(is_wanted);
    };
    if (arcs * kLargeShare > graph_.entries() + graph_.size()) {
      for (NodeId node = 0; node < graph_.size(); ++node) list_if(node, is_open(node));
      return {nodes_.data(), count};
    }
    for (const NodeId node : frontier) {
      for (const NodeId target : graph_.targets_of(node)) {
        const auto open = static_cast<std::uint16_t>(is_open(target));
        list_if(target, open > std::exchange(listed_[target], open));
      }
    }
    // In ascending order their lists are read as a stream.
    if (count * kLargeShare * 4 > graph_.size()) {
      count = 0;
      for (NodeId node = 0; node < graph_.size(); ++node) list_if(node, listed_[node] != 0);
    }
    for (std::size_t at = 0; at < count; ++at) listed_[nodes_[at]] = 0;
    return {nodes_.data(), count};
  }

 private:
  const Csr& graph_;
  std::vector<std::uint16_t> listed_;  // not bytes, whose stores might alias anything
  Array<NodeId> nodes_;
};

}  // namespace entrain
