#pragma once

#include <string_view>

#include "entrain/entrain.h"
#include "graph/graph_data.h"
#include "io/output_file.h"

namespace entrain {

// `format` is a value of --output-format.
void write_clusters(const GraphData& graph, const Result& result, std::string_view format, OutputFile& output);

}  // namespace entrain
