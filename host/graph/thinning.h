// --max-neighbours: fewer edges at the hubs.
#pragma once

#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain {

// Keeps an edge only if it is among the `count` heaviest at both of its ends. Of equal ones, those between nodes of
// lower degree come first, and then a hash of the ends decides.
void thin_graph(GraphData& graph, std::size_t count, const Context& context);

}  // namespace entrain
