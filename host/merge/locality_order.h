#pragma once

#include <vector>

#include "backend/backend.h"
#include "support/peers.h"

namespace entrain {

// The nodes in an order that puts tightly knit ones side by side, at every scale. It is the same for any thread count
// and engine, so the CPU takes over from a GPU that is too small.
std::vector<NodeId> locality_order(const Csr& graph, Backend& backend, const Context& context);
// The same again, of a graph that is spread over the peers.
std::vector<NodeId> locality_order(const Csr& graph, const Peers& peers, const Context& context);

// The same from given levels: the groups of the nodes, then the groups of those groups, and so on.
std::vector<NodeId> order_of_levels(const Csr& graph, std::span<const Partition> levels, const Context& context,
                                    const Peers& peers = Peers::alone());

// Nodes move only within a window of this many, so that the order stays local at a larger scale.
inline constexpr std::size_t kHubWindow = 1 << 15;

// Most flow goes to nodes of high degree. Side by side, their sums share cache lines and their columns share rows.
std::vector<NodeId> with_hubs_first(const Csr& graph, std::vector<NodeId> order, const Peers& peers = Peers::alone());

}  // namespace entrain
