// --memory for each stage of a job. When it runs out, the ResourceError says how much would do.
#pragma once

#include <functional>
#include <string>

#include "graph/graph_data.h"
#include "support/context.h"

namespace entrain {

void read_within_budget(const std::string& path, const Options& options, const Context& context,
                        const std::function<void()>& read);

// For any later stage.
void work_within_budget(const GraphData& graph, const Options& options, const Context& context,
                        const std::function<void()>& work);

// Inside such work: throws at once if a sample shows that the method can't fit.
void refuse_hopeless_job(const GraphData& graph, const Options& options, const Context& context);

}  // namespace entrain
