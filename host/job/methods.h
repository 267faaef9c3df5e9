#pragma once

#include "backend/backend.h"
#include "graph/clustering.h"
#include "graph/graph_data.h"

namespace entrain {

// Runs the method that the options name.
Clustering run_method(const GraphData& graph, const Options& options, Backend& backend, const Context& context);

}  // namespace entrain
