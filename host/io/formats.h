// The readers, one for each format. read_graph() chooses among them.
#pragma once

#include <string>

#include "entrain/options.h"
#include "graph/graph_data.h"
#include "io/text_source.h"
#include "support/context.h"

namespace entrain {

GraphData read_edge_list(TextSource& source, const Options& options, const Context& context);

// mcl's native matrix. Nodes are named by their indices.
GraphData read_mci(TextSource& source, const Options& options, const Context& context);

// Renames a native matrix's nodes from a file of "index name" lines.
void apply_tab_file(const std::string& path, GraphData& graph, const Context& context);

}  // namespace entrain
