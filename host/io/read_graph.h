#pragma once

#include <string>

#include "entrain/options.h"
#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain {

// Tells the format, reads the file and applies the reading options.
GraphData read_graph_data(const std::string& path, const Options& options, const Context& context);

}  // namespace entrain
