#include "job/methods.h"

#include <fmt/core.h>

#include "backend/cuda_library.h"
#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "flow/size_bounds.h"

namespace entrain {

Clustering run_method(const GraphData& graph, const Options& options, Backend& backend, const Context& context) {
  if (graph.adjacency.size() == 0) {
    Clustering nothing;
    nothing.converged = true;
    return nothing;
  }
  try {
    return options.method == "mcl" ? mcl(graph.adjacency, options, backend, context)
                                   : mlr_mcl(graph, options, backend, context);
  } catch (const DeviceFull& full) {
    throw DeviceFull(fmt::format("{}; --device-memory {}M would do, if that much is free", full.what(),
                                 (engine_memory_bound(graph.adjacency, options) >> 20) + 2));
  }
}

}  // namespace entrain
