#include "job/run/run_method.h"

#include <fmt/format.h>

#include <utility>

#include "backend/cuda_library.h"
#include "job/budget/budget.h"
#include "job/budget/device_bound.h"
#include "job/budget/long_run.h"
#include "job/budget/time_estimate.h"
#include "job/methods.h"
#include "job/run/run_key.h"
#include "method/stored.h"
#include "method/thinned_core.h"

namespace entrain {
namespace {

void run_on(Backend& backend, const GraphData& graph, const Options& options, std::span<const RunRequest> requests,
            const Context& context, std::vector<Clustering>& runs) {
  const Checkpoint whole = checkpoint_for(graph, options, backend, context);
  PreparedRun run;
  for (RunRequest request : requests) {
    request.wants_levels = request.wants_levels || !options.checkpoint.empty();  // a later job may want them
    std::string name = fmt::format("{}", request.inflation);
    if (request.resolution != options.resolution) name += fmt::format("r{}", *request.resolution);
    const Checkpoint checkpoint = whole.part(name);
    Clustering clustering;
    const auto result = [&](Archive& archive) { archive(clustering); };
    if (graph.adjacency.size() == 0 && !options.clusters) {
      clustering.converged = true;
    } else if (checkpoint.load(result)) {
      checkpoint.remove_parts();
    } else {
      if (!run && backend.name() != "cuda") warn_of_long_run(graph, options, context);
      if (!run) run = method_of(options).prepare(graph, options, backend, context);
      clustering = run(request, checkpoint);
      if (checkpoint.save(result)) checkpoint.remove_parts();
    }
    runs.push_back(std::move(clustering));
  }
}

BackendChoice run_on_chosen_backend(const GraphData& graph, const Options& options,
                                    std::span<const RunRequest> requests, const Context& context,
                                    std::vector<Clustering>& runs) {
  refuse_hopeless_job(graph, options, context);
  const auto estimate = [&](bool may_sample) {
    return estimate_times(graph.adjacency, options, requests.size(), may_sample, context);
  };
  return run_on_backend(options, estimate, context, [&](Backend& backend) {
    runs.clear();
    try {
      run_on(backend, graph, options, requests, context, runs);
    } catch (const DeviceFull& full) {
      throw DeviceFull(fmt::format("{}; --device-memory {}M would do, if that much is free", full.what(),
                                   (engine_memory_bound(graph.adjacency, options) >> 20) + 2));
    }
  });
}

}  // namespace

BackendChoice run_method(const GraphData& graph, Options options, std::span<const RunRequest> requests,
                         const Context& context, std::vector<Clustering>& runs) {
  options.method = method_of(options).name;
  options.inflation = requests.front().inflation;  // the costliest
  BackendChoice choice;
  work_within_budget(graph, options, context, [&] {
    if (graph.stranded.nodes.empty()) {
      choice = run_on_chosen_backend(graph, options, requests, context, runs);
      return;
    }
    const ThinnedCore core(graph);
    choice = run_on_chosen_backend(core.graph(), options, requests, context, runs);
    for (Clustering& run : runs) run = core.on_whole_graph(std::move(run));
  });
  return choice;
}

Result run_once(const GraphData& graph, const Options& options, bool wants_levels, const Context& context) {
  const RunRequest request{options.inflation, options.resolution, wants_levels};
  std::vector<Clustering> runs;
  const BackendChoice backend = run_method(graph, options, {&request, 1}, context, runs);
  warn_unless_converged(runs.front(), "the run", context);
  return result_of(std::move(runs.front()), backend);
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
