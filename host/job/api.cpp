// The public functions.
#include <fmt/core.h>

#include <utility>

#include "backend/cpu/backend.h"
#include "backend/reference/backend.h"
#include "entrain/entrain.h"
#include "flow/mcl.h"
#include "io/read_graph.h"
#include "job/option_table.h"

namespace entrain {

Graph read_graph(const std::string& path, const Options& options, const Observer& observer) {
  check_options(options);
  return read_graph_data(path, options, Context(options.threads, observer)).into_graph();
}

Result cluster(const Graph& graph, const Options& options, const Observer& observer) {
  check_options(options);
  const Context context(options.threads, observer);
  const auto backend = options.backend == "reference" ? reference::make_backend() : cpu::make_backend();
  Clustering clustering = mcl(GraphData::of(graph).adjacency, options, *backend, context);
  if (!clustering.converged) {
    context.warn(fmt::format("the run had not converged after {} iterations, and the clusters are those of the last",
                             clustering.iterations));
  }
  return {.labels = std::move(clustering.clusters.labels),
          .clusters = clustering.clusters.count,
          .iterations = clustering.iterations,
          .converged = clustering.converged,
          .backend = backend->name(),
          .device = backend->device()};
}

std::string_view version() { return ENTRAIN_VERSION; }

}  // namespace entrain
