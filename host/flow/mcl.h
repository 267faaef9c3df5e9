#pragma once

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "graph/prepared_run.h"

namespace entrain {

inline constexpr int kMclIterationLimit = 10000;

// The pruning that --scheme and the options that override it ask for.
Pruning pruning_for(const Options& options);

// Counts, reports and traces a step, and notes whether it has converged.
void record_step(const FlowStep& step, Clustering& clustering, const Context& context);

PreparedRun prepared_mcl(const GraphData& graph, const Options& options, Backend& backend, const Context& context);

}  // namespace entrain
