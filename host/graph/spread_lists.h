// A graph that is spread over peers. Each has a list for every node, which is empty unless the node is its own.
#pragma once

#include <span>

#include "graph/csr.h"
#include "support/peers.h"

namespace entrain {

struct ListsView {
  std::span<const std::uint64_t> offsets;
  std::span<const NodeId> targets;
  std::span<const float> weights;  // or empty on every peer
};

// Of every node, whoever has it.
Array<NodeId> spread_degrees(std::span<const std::uint64_t> offsets, const Peers& peers);

// Each list goes to the peer that `owners` names for its node.
Csr moved_lists(const ListsView& lists, std::span<const int> owners, const Peers& peers);

}  // namespace entrain
