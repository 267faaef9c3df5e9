#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "backend/choice.h"
#include "graph/clustering.h"
#include "graph/graph_data.h"

namespace entrain {

// Runs the method that the options name.
Clustering run_method(const GraphData& graph, const Options& options, Backend& backend, const Context& context);

// Runs a flow method at each inflation in place of the options' own, and adds each run to `runs` as it ends.
void run_at_inflations(const GraphData& graph, const Options& options, std::span<const double> inflations,
                       Backend& backend, const Context& context, std::vector<Clustering>& runs);

void warn_unless_converged(const Clustering& clustering, std::string_view run_name, const Context& context);

Result result_of(Clustering clustering, const BackendChoice& backend);

}  // namespace entrain
