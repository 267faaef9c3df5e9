#pragma once

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "method/prepared_run.h"

namespace entrain {

PreparedRun prepared_flow_merge(const GraphData& graph, const Options& options, Backend& backend,
                                const Context& context);

}  // namespace entrain
