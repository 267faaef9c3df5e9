// Signs, in the graph that a table gave, that the table was misread. Each is a warning that names the remedy.
#pragma once

#include "graph/graph_data.h"
#include "io/text_source.h"

namespace entrain {

// `has_spare_columns` if the table has more than the nodes and a weight.
void doubt_node_columns(const TextSource& source, const GraphData& graph, bool has_spare_columns,
                        const Context& context);

void doubt_spelled_numbers(const TextSource& source, const Names& names, const Context& context);

}  // namespace entrain
