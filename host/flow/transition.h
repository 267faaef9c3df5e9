#pragma once

#include <span>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

// One step of a random walk. Each node gets a loop as heavy as its heaviest edge, and each column is scaled to sum
// to 1. Node order[i] of the graph becomes column i. Columns hold no zeros and are not sorted.
Csr transition_matrix(const Csr& graph, std::span<const NodeId> order, const Context& context);

}  // namespace entrain
