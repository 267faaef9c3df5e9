// The figures of a run and of a graph, as text.
#pragma once

#include <string>

#include "graph/graph_data.h"
#include "job/run/job.h"

namespace entrain {

// The JSON of --summary.
std::string summary_text(const Job& job, const GraphData& graph, const JobOutcome& outcome);

// The HTML of --report.
std::string report_text(const Job& job, const GraphData& graph, const JobOutcome& outcome);

// What `entrain info` prints.
std::string info_text(const Job& job, const GraphData& graph, bool as_json);

}  // namespace entrain
