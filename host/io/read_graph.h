#pragma once

#include <string>

#include "entrain/options.h"
#include "graph/graph_data.h"
#include "io/edge_sink.h"
#include "support/context.h"

namespace entrain {

// Tells the format, reads the file and applies the reading options. With a sink, the adjacency is left empty, and
// --repeats and reduce_graph() are left to the caller.
GraphData read_graph_data(const std::string& path, const Options& options, const Context& caller,
                          EdgeSink* sink = nullptr);

// The phase of progress that ends the reading. Its detail is what_was_read().
inline constexpr std::string_view kReadPhase = "read";

// The format, the columns and the transform, in one line.
std::string what_was_read(const Origin& origin);

// --largest-component, and then --max-neighbours.
void reduce_graph(GraphData& graph, const Options& options, const Context& context);

}  // namespace entrain
