// Signs, in the graph that a file gave, that the file was misread. Each is a warning that names the remedy.
#pragma once

#include "graph/graph_data.h"
#include "io/text_source.h"

namespace entrain {

// `has_spare_columns` if the table has more than the nodes and a weight.
void doubt_node_columns(const TextSource& source, const GraphData& graph, bool has_spare_columns,
                        const Context& context);

inline constexpr std::string_view kDistanceDoubt =
    "the weights look like distances, but larger counts as more alike; if they are, add --transform distance or "
    "--max-distance, and if not, --transform none";

// Why the weights may be the wrong way round, going by their name, the diagonal or their spread. Else empty.
std::string doubt_about_weights(const GraphData& graph, const Options& options);

void doubt_spelled_numbers(const TextSource& source, const Names& names, const Context& context);

}  // namespace entrain
