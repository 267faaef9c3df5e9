#pragma once

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "support/checkpoint.h"

namespace entrain {

// The checkpoint in `options.checkpoint`, if any, under a key for all that decides the clusters: the edges and their
// order, the method's options and the engine. Not threads, budgets or names; and each run is a part of it.
// The options name their method.
Checkpoint checkpoint_for(const GraphData& graph, const Options& options, const Backend& backend,
                          const Context& context);

// For a graph that no process holds whole.
Checkpoint checkpoint_for(std::string_view fingerprint, const Origin& origin, const Options& options,
                          const Backend& backend, const Context& context);

}  // namespace entrain
