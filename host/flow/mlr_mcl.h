#pragma once

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "method/prepared_run.h"

namespace entrain {

// In a column of the flow matrix, outside --preset paper.
inline constexpr std::uint32_t kMostRegularisedEntries = 12;

// Also R-MCL, which is the same at depth 0. Every cluster is connected.
PreparedRun prepared_mlr_mcl(const GraphData& graph, const Options& options, Backend& backend, const Context& context);

}  // namespace entrain
