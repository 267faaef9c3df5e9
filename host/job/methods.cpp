#include "job/methods.h"

#include <fmt/core.h>

#include <utility>

#include "backend/cuda_library.h"
#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "flow/size_bounds.h"
#include "job/budget.h"
#include "job/run_key.h"
#include "sync/sync.h"

namespace entrain {
namespace {

InflationRun prepared_method(const GraphData& graph, const Options& options, Backend& backend, const Context& context) {
  if (options.method == "mcl") return prepared_mcl(graph.adjacency, options, backend, context);
  if (options.method.ends_with("mcl")) return prepared_mlr_mcl(graph, options, backend, context);
  return [&](double /*inflation*/, const Checkpoint& checkpoint) {
    return (options.method == "rsgc" ? rsgc : ocr)(graph, options, backend, checkpoint, context);
  };
}

void run_on(Backend& backend, const GraphData& graph, const Options& options, std::span<const double> inflations,
            const Context& context, std::vector<Clustering>& runs) {
  const Checkpoint whole = checkpoint_for(graph, options, backend, context);
  InflationRun run;
  for (const double inflation : inflations) {
    const Checkpoint checkpoint = whole.part(fmt::format("{}", inflation));
    Clustering clustering;
    const auto result = [&](Archive& archive) { archive(clustering); };
    if (graph.adjacency.size() == 0) {
      clustering.converged = true;
    } else if (checkpoint.load(result)) {
      checkpoint.remove_parts();
    } else {
      if (!run) run = prepared_method(graph, options, backend, context);
      clustering = run(inflation, checkpoint);
      if (checkpoint.save(result)) checkpoint.remove_parts();
    }
    runs.push_back(std::move(clustering));
  }
}

}  // namespace

BackendChoice run_method(const GraphData& graph, const Options& options, std::span<const double> inflations,
                         const Context& context, std::vector<Clustering>& runs) {
  Options costliest = options;
  costliest.inflation = inflations.front();
  BackendChoice choice;
  work_within_budget(graph, costliest, context, [&] {
    refuse_hopeless_job(graph, costliest, context);
    choice = run_on_backend(graph.adjacency, options, context, [&](Backend& backend) {
      runs.clear();
      try {
        run_on(backend, graph, options, inflations, context, runs);
      } catch (const DeviceFull& full) {
        throw DeviceFull(fmt::format("{}; --device-memory {}M would do, if that much is free", full.what(),
                                     (engine_memory_bound(graph.adjacency, options) >> 20) + 2));
      }
    });
  });
  return choice;
}

void warn_unless_converged(const Clustering& clustering, std::string_view run_name, const Context& context) {
  if (clustering.converged) return;
  context.warn(fmt::format("{} had not converged after {} iterations, and the clusters are those found so far",
                           run_name, clustering.iterations));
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
