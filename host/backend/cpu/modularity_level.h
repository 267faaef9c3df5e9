// A level of the CPU's modularity engine, and the passes over all of it.
#pragma once

#include <memory>
#include <span>

#include "backend/modularity_engine.h"
#include "support/context.h"
#include "support/peers.h"
#include "support/prefetch.h"

namespace entrain::cpu {

// The first level borrows the graph's lists, and holds no weights at all if they are equal.
struct ModularityLevel {
  std::span<const std::uint64_t> offsets;
  std::span<const NodeId> targets;
  Csr own;
  Array<Units> volumes;
  Array<NodeId> parents;  // of the nodes one level down

  NodeId size() const { return static_cast<NodeId>(volumes.size()); }
  std::uint64_t degree(NodeId node) const { return offsets[node + 1] - offsets[node]; }

  // Calls work(weight), where weight(arc) is in units, compiled apart for equal weights.
  template <class Work>
  void with_weights(const Work& work) const {
    if (own.weights.empty()) return work([](std::uint64_t /*arc*/) { return Units{1}; });
    work([weights = own.weights.data()](std::uint64_t arc) { return static_cast<Units>(weights[arc]); });
  }

  // For a loop over scattered nodes, which would otherwise wait for each list.
  void prefetch_ahead(std::span<const NodeId> nodes, std::size_t at) const {
    constexpr std::size_t kAhead = 8;
    constexpr std::uint64_t kPerLine = 16;
    if (at + 2 * kAhead >= nodes.size()) return;
    prefetch(&offsets[nodes[at + 2 * kAhead]]);
    prefetch(&volumes[nodes[at + 2 * kAhead]]);
    const std::uint64_t first = offsets[nodes[at + kAhead]];
    const std::uint64_t last = std::min(offsets[nodes[at + kAhead] + 1], first + 2 * kPerLine);
    for (const std::uint64_t arc : {first, (first + last) / 2, last}) {
      prefetch(targets.data() + arc);
      if (!own.weights.empty()) prefetch(own.weights.data() + arc);
    }
  }

  // Then for what the lists point at, where that outgrows the cache. A long list keeps enough reads in flight by
  // itself.
  template <class Value>
  void prefetch_neighbours(NodeId node, const Value* values) const {
    constexpr std::size_t kCachedBytes = 1 << 20;
    constexpr std::uint64_t kMostArcs = 48;
    if (size() * sizeof(Value) <= kCachedBytes) return;
    const std::uint64_t end = std::min(offsets[node + 1], offsets[node] + kMostArcs);
    for (std::uint64_t arc = offsets[node]; arc < end; ++arc) prefetch(values + targets[arc]);
  }

  // How many of `count` nodes or groups make a thread's piece of work.
  std::size_t grain(std::size_t count) const {
    constexpr std::size_t kArcsPerPiece = 1 << 13;
    return 1 + kArcsPerPiece * count / (targets.size() + 4 * std::size_t{size()} + 1);
  }
};

ModularityLevel first_level(const Csr& graph, Weighting weighting, const Context& context, const Peers& peers);

// The same level, with all the lists of a group on one peer, so that it can sum them exactly.
ModularityLevel with_groups_together(const ModularityLevel& level, std::span<const NodeId> labels, NodeId count,
                                     const Peers& peers);

// The labels are below `count`. The lists that result are not sorted.
ModularityLevel contracted(const ModularityLevel& level, std::span<const NodeId> labels, NodeId count,
                           const Context& context);

// Replaces each label, of those below `bound`, by the lowest node of the node's connected piece of that group.
void label_by_piece(const ModularityLevel& level, std::span<NodeId> labels, std::size_t bound, const Context& context);

}  // namespace entrain::cpu
