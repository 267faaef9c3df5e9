#pragma once

#include <functional>

#include "entrain/entrain.h"
#include "graph/graph_data.h"
#include "io/output_file.h"

namespace entrain {

// The graph as it was clustered, with each node's cluster as an attribute.
void write_graphml(const GraphData& graph, const Result& result, OutputFile& output);

// The same for an adjacency that is kept elsewhere. `for_each_entry` must visit its entries in order.
using EntryVisit = std::function<void(const Edge&)>;
void write_graphml(const GraphData& graph, const Result& result, OutputFile& output,
                   const std::function<void(const EntryVisit&)>& for_each_entry);

}  // namespace entrain
