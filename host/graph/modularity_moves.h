#pragma once

#include <vector>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// Each node's total weight, its loop included.
std::vector<double> weighted_degrees(const Csr& graph, const Context& context);

// What counts as a better clustering.
struct ModularityGoal {
  ModularityGoal(double resolution, double least_gain = 0) : resolution(resolution), least_gain(least_gain) {}

  double resolution;  // higher favours smaller groups
  // A change must gain this share of the moving nodes' weighted degree, in weight inside groups beyond what chance
  // gives.
  double least_gain;
};

// Sweeps over the nodes, moving each to the neighbouring group that raises modularity most, until hardly any moves or
// `most_sweeps` are done. The result is the same for any thread count.
Partition move_for_modularity(const Csr& graph, std::vector<NodeId> labels, const ModularityGoal& goal, int most_sweeps,
                              const Context& context);

// A few such sweeps, after which a group that has come apart is split.
Partition polished(const Csr& graph, std::vector<NodeId> labels, const ModularityGoal& goal, const Context& context);

}  // namespace entrain
