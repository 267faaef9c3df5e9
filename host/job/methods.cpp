#include "job/methods.h"

#include <fmt/core.h>

#include <utility>

#include "backend/cuda_library.h"
#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "flow/size_bounds.h"
#include "sync/sync.h"

namespace entrain {
namespace {

template <class Run>
Clustering guarded_run(const GraphData& graph, const Options& options, const Run& run) {
  if (graph.adjacency.size() == 0) {
    Clustering nothing;
    nothing.converged = true;
    return nothing;
  }
  try {
    return run();
  } catch (const DeviceFull& full) {
    throw DeviceFull(fmt::format("{}; --device-memory {}M would do, if that much is free", full.what(),
                                 (engine_memory_bound(graph.adjacency, options) >> 20) + 2));
  }
}

}  // namespace

Clustering run_method(const GraphData& graph, const Options& options, Backend& backend, const Context& context) {
  return guarded_run(graph, options, [&] {
    if (options.method == "mcl") return mcl(graph.adjacency, options, backend, context);
    if (options.method == "rsgc") return rsgc(graph, options, backend, context);
    if (options.method.starts_with("ocr")) return ocr(graph, options, backend, context);
    return mlr_mcl(graph, options, backend, context);
  });
}

void run_at_inflations(const GraphData& graph, const Options& options, std::span<const double> inflations,
                       Backend& backend, const Context& context, std::vector<Clustering>& runs) {
  InflationRun run;
  for (const double inflation : inflations) {
    runs.push_back(guarded_run(graph, options, [&] {
      if (!run) {
        run = options.method == "mcl" ? prepared_mcl(graph.adjacency, options, backend, context)
                                      : prepared_mlr_mcl(graph, options, backend, context);
      }
      return run(inflation);
    }));
  }
}

void warn_unless_converged(const Clustering& clustering, std::string_view run_name, const Context& context) {
  if (clustering.converged) return;
  context.warn(fmt::format("{} had not converged after {} iterations, and the clusters are those of the last", run_name,
                           clustering.iterations));
}

Result result_of(Clustering clustering, const BackendChoice& backend) {
  return {.labels = std::move(clustering.clusters.labels),
          .clusters = clustering.clusters.count,
          .iterations = clustering.iterations,
          .converged = clustering.converged,
          .levels = std::move(clustering.coarser),
          .balance = clustering.balance,
          .choice = clustering.choice,
          .backend = backend.name,
          .device = backend.device,
          .backend_reason = backend.reason,
          .outliers = std::move(clustering.outliers),
          .trace = std::move(clustering.trace)};
}

}  // namespace entrain
