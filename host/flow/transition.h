#pragma once

#include <span>

#include "graph/column_stream.h"
#include "support/context.h"

namespace entrain {

// Beside a node's heaviest edge, one this much lighter changes no sum of floats.
inline constexpr double kNegligibleShare = 1e-18;

// One step of a random walk. Each node gets a loop as heavy as its heaviest edge, unless `loops` gives them, and each
// column is scaled to sum to 1. Node order[i] of the graph becomes column i. Columns hold no zeros and are not sorted.
// It refers to its arguments, and sends only the given columns.
ColumnStream transition_matrix(const Csr& graph, std::span<const NodeId> order, const Context& context,
                               std::span<const float> loops = {}, NodeRange columns = {});

// The walk of R-MCL: the same, after each edge's weight is multiplied by 1/d + 1/d' for the weighted degrees of its
// ends, so that hubs draw less flow. The graph's own loops are ignored.
Csr regularised_walk(const Csr& graph, const Context& context);

// Each column's `count` largest entries, scaled to sum to 1. The seed breaks ties, alike in every column.
Csr strongest_entries(const Csr& matrix, std::uint32_t count, std::uint64_t seed, const Context& context);

}  // namespace entrain
