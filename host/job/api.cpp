// The public functions.
#include <fmt/core.h>

#include <unordered_map>
#include <utility>

#include "backend/choice.h"
#include "entrain/entrain.h"
#include "io/read_graph.h"
#include "job/budget.h"
#include "job/methods.h"
#include "job/option_table.h"
#include "quality/agreement.h"
#include "quality/cuts.h"

namespace entrain {

namespace {

Partition partition_of(std::span<const std::uint32_t> labels, std::size_t node_count) {
  if (labels.size() != node_count) throw InputError(fmt::format("{} labels for {} nodes", labels.size(), node_count));
  std::unordered_map<std::uint32_t, NodeId> numbers;
  Partition partition;
  for (const std::uint32_t label : labels)
    partition.labels.push_back(numbers.try_emplace(label, numbers.size()).first->second);
  partition.count = numbers.size();
  return partition;
}

}  // namespace

Graph read_graph(const std::string& path, const Options& options, const Observer& observer) {
  check_options(options);
  const Context context(options.threads, observer);
  GraphData graph;
  read_within_budget(path, options, context, [&] { graph = read_graph_data(path, options, context); });
  return std::move(graph).into_graph();
}

Result cluster(const Graph& graph, const Options& options, const Observer& observer) {
  check_options(options);
  const Context context(options.threads, observer);
  std::vector<Clustering> runs;
  const BackendChoice backend = run_method(GraphData::of(graph), options, {&options.inflation, 1}, context, runs);
  warn_unless_converged(runs.front(), "the run", context);
  return result_of(std::move(runs.front()), backend);
}

CutScores score(const Graph& graph, std::span<const std::uint32_t> labels) {
  return cut_scores(GraphData::of(graph).adjacency, partition_of(labels, graph.node_count()));
}

Agreement compare(std::span<const std::uint32_t> labels, std::span<const std::uint32_t> truth) {
  return agreement_between(partition_of(labels, truth.size()), partition_of(truth, truth.size()));
}

std::string_view version() { return ENTRAIN_VERSION; }

}  // namespace entrain
