// The page of --report. This side gathers the figures; the scripts in page/ draw them.
#pragma once

#include <string>
#include <string_view>

#include "entrain/entrain.h"
#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain {

// One HTML file of under 5 MB, whatever the graph. `summary` is the run's JSON, as --summary writes it.
std::string report_page(const GraphData& graph, const Result& result, std::string_view summary, const Context& context);

}  // namespace entrain
