#pragma once

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// The graph of the groups: an edge weighs `scale` times the sum of the edges between two groups, and a group's inner
// edges become its loop. The lists are not sorted.
Csr contract(const Csr& graph, const Partition& groups, double scale, const Context& context);

}  // namespace entrain
