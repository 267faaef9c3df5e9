// The names that the report's search looks through.
#pragma once

#include <cstddef>
#include <string>

#include "graph/graph_data.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

struct PackedNames {
  // A line for each cluster, with a tab before each name; deflated, in base64.
  std::string text;
  NodeId count = 0;
};

// Every name if they fit in `most_bytes`, and otherwise those of the nodes with the most edges.
PackedNames packed_names(const GraphData& graph, const Members& members, NodeId clusters, std::size_t most_bytes,
                         const Context& context);

}  // namespace entrain
