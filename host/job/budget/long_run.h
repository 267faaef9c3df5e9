#pragma once

#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain {

// Before MCL starts on the CPU: a warning with the cause and the remedy, if a sample shows that it will take long.
void warn_of_long_run(const GraphData& graph, const Options& options, const Context& context);

}  // namespace entrain
