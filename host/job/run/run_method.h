#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "backend/choice.h"
#include "graph/graph_data.h"
#include "method/prepared_run.h"

namespace entrain {

// Runs the method that the options name, on the engine and within the budget that they allow, once for each request.
// The lowest inflation comes first. Each run is added to `runs` as it ends.
BackendChoice run_method(const GraphData& graph, Options options, std::span<const RunRequest> requests,
                         const Context& context, std::vector<Clustering>& runs);

Result run_once(const GraphData& graph, const Options& options, bool wants_levels, const Context& context);

void warn_unless_converged(const Clustering& clustering, std::string_view run_name, const Context& context);

Result result_of(Clustering clustering, const BackendChoice& backend);

}  // namespace entrain
