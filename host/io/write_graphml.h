#pragma once

#include "entrain/entrain.h"
#include "graph/graph_data.h"
#include "io/output_file.h"

namespace entrain {

// The graph as it was clustered, with each node's cluster as an attribute.
void write_graphml(const GraphData& graph, const Result& result, OutputFile& output);

}  // namespace entrain
