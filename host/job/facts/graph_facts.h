#pragma once

#include "graph/graph_data.h"
#include "job/facts/json_text.h"
#include "job/run/job.h"

namespace entrain {

// How the file was understood, and the graph's size: the start of `entrain info` and of --summary.
Json graph_facts(const Job& job, const GraphData& graph);

}  // namespace entrain
