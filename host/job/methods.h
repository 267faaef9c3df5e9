#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "backend/choice.h"
#include "graph/clustering.h"
#include "graph/graph_data.h"

namespace entrain {

// Runs the method that the options name, on the engine and within the budget that they allow, once for each of the
// ascending `inflations` in place of their own. Each run is added to `runs` as it ends.
BackendChoice run_method(const GraphData& graph, const Options& options, std::span<const double> inflations,
                         const Context& context, std::vector<Clustering>& runs);

void warn_unless_converged(const Clustering& clustering, std::string_view run_name, const Context& context);

Result result_of(Clustering clustering, const BackendChoice& backend);

}  // namespace entrain
