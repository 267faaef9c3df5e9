// The choices of the CPU's modularity engine: steps of the flow, and sweeps of moves.
#pragma once

#include <vector>

#include "backend/cpu/link_tally.h"
#include "backend/cpu/modularity_level.h"
#include "support/parallel.h"

namespace entrain::cpu {

// The node that each node's flow ends in.
Array<NodeId> flow_ends(const ModularityLevel& level, Units total, std::uint64_t key, const Context& context);

// What lasts from one sweep to the next. It refers to the level and the labels, which are below `count` at first.
class Sweeper {
 public:
  Sweeper(const ModularityLevel& level, std::span<NodeId> labels, NodeId count, const Context& context);

  NodeId sweep(const MoveRule& rule, const Peers& peers);

 private:
  // A bit for each node of a run of kBatches.
  using RunMask = std::uint16_t;
  using Move = std::pair<NodeId, NodeId>;  // a node and its group

  struct Scratch {
    explicit Scratch(std::size_t runs) : waiting(runs, 0) {}

    LinkTally links;
    Array<NodeId> labels;    // of one node's neighbours
    Array<RunMask> waiting;  // a worker has its own, so that no cache line goes back and forth
    std::vector<Move> moves;
  };

  std::array<std::span<const NodeId>, kBatches> take_batches(std::uint64_t key);
  template <class Weight>
  void choose(NodeId node, const MoveRule& rule, Weight weight, Scratch& scratch) const;
  void prefetch_ahead(std::span<const NodeId> batch, std::size_t at) const;
  NodeId apply(std::span<const Move> moves);

  const ModularityLevel& level_;
  std::span<NodeId> labels_;
  NodeId count_;
  const Context& context_;
  Array<Units> volumes_;  // of the groups, and then of each node's spare label
  Array<RunMask> waiting_;
  Array<NodeId> batched_;
  PerWorker<Scratch> scratch_;
};

}  // namespace entrain::cpu
