#pragma once

#include <vector>

#include "backend/backend.h"

namespace entrain {

// The nodes in an order that puts tightly knit ones side by side, at every scale. It is the same for any thread count
// and engine.
std::vector<NodeId> locality_order(const Csr& graph, Backend& backend, const Context& context);

// The same from given levels: the groups of the nodes, then the groups of those groups, and so on.
std::vector<NodeId> order_of_levels(const Csr& graph, std::span<const Partition> levels, const Context& context);

// Nodes move only within a window of this many, so that the order stays local at a larger scale.
inline constexpr std::size_t kHubWindow = 1 << 15;

// Most flow goes to nodes of high degree. Side by side, their sums share cache lines and their columns share rows.
std::vector<NodeId> with_hubs_first(const Csr& graph, std::vector<NodeId> order);

}  // namespace entrain
