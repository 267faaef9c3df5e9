#pragma once

#include <span>

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "support/checkpoint.h"

namespace entrain {

// The checkpoint in `options.checkpoint`, if any, under a key for all that decides the clusters: the edges and their
// order, the method's options, the inflations and the engine. Not threads, budgets or node names.
Checkpoint checkpoint_for(const GraphData& graph, const Options& options, std::span<const double> inflations,
                          const Backend& backend, const Context& context);

}  // namespace entrain
