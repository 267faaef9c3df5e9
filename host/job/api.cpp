// The public functions.
#include <fmt/core.h>

#include <utility>

#include "backend/choice.h"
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
  const Csr& adjacency = GraphData::of(graph).adjacency;
  Clustering clustering;
  const BackendChoice backend = run_on_backend(
      adjacency, options, context, [&](Backend& chosen) { clustering = mcl(adjacency, options, chosen, context); });
  if (!clustering.converged) {
    context.warn(fmt::format("the run had not converged after {} iterations, and the clusters are those of the last",
                             clustering.iterations));
  }
  return {.labels = std::move(clustering.clusters.labels),
          .clusters = clustering.clusters.count,
          .iterations = clustering.iterations,
          .converged = clustering.converged,
          .backend = backend.name,
          .device = backend.device,
          .backend_reason = backend.reason};
}

std::string_view version() { return ENTRAIN_VERSION; }

}  // namespace entrain
