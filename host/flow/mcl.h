#pragma once

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "method/prepared_run.h"

namespace entrain {

inline constexpr int kMclIterationLimit = 10000;

// The pruning that --scheme and the options that override it ask for.
Pruning pruning_for(const Options& options);

// Pruning::faint_mass for a run.
float faint_mass_for(const Pruning& pruning, double inflation);

// The state is the clustering so far, the order, and the columns.
void save_flow_if_due(const Checkpoint& checkpoint, Clustering& clustering, std::span<const NodeId> order,
                      FlowEngine& flow, std::uint64_t entries);

// Counts, reports and traces a step, and notes whether it has converged.
void record_step(const FlowStep& step, Clustering& clustering, const Context& context);

PreparedRun prepared_mcl(const GraphData& graph, const Options& options, Backend& backend, const Context& context);

}  // namespace entrain
