#pragma once

#include <functional>

#include "graph/clustering.h"
#include "support/checkpoint.h"

namespace entrain {

// A flow method that has done the work that no inflation changes. A call gives what a run of its own would, whatever
// came before. It refers to the graph, options, backend and context that it was prepared with.
using InflationRun = std::function<Clustering(double inflation, const Checkpoint& checkpoint)>;

}  // namespace entrain
