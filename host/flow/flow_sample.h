// How large MCL's matrix will get, from the first steps of a few of its columns.
#pragma once

#include <vector>

#include "backend/flow_engine.h"
#include "support/context.h"

namespace entrain {

struct FlowSample {
  std::vector<double> mean_lengths;       // of a column, after 0, 1, 2... steps; as many steps as were affordable
  std::vector<double> mean_squares = {};  // of those lengths; a step has about this many products for each node
  double longest = 0;
  double spread = 1;  // in the first step, the entries before pruning for each product
};

FlowSample sample_flow(const Csr& graph, const Pruning& pruning, double inflation, const Context& context,
                       int most_steps = 5);

}  // namespace entrain
