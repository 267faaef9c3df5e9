#pragma once

#include <vector>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// Each node's total weight, its loop included.
std::vector<double> weighted_degrees(const Csr& graph, const Context& context);

// Sweeps over the nodes, moving each to the neighbouring group that raises modularity most, until hardly any moves or
// `most_sweeps` are done. A higher resolution favours smaller groups. The result is the same for any thread count.
Partition move_for_modularity(const Csr& graph, std::vector<NodeId> labels, double resolution, int most_sweeps,
                              const Context& context);

}  // namespace entrain
