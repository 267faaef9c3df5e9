// The public functions.
#include <fmt/format.h>

#include <unordered_map>
#include <utility>

#include "entrain/entrain.h"
#include "io/read_graph.h"
#include "job/budget/budget.h"
#include "job/options/option_table.h"
#include "job/run/run_method.h"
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
  return run_once(GraphData::of(graph), options, true, Context(options.threads, observer));
}

CutScores score(const Graph& graph, std::span<const std::uint32_t> labels) {
  return cut_scores(GraphData::of(graph).adjacency, partition_of(labels, graph.node_count()));
}

Agreement compare(std::span<const std::uint32_t> labels, std::span<const std::uint32_t> truth) {
  return agreement_between(partition_of(labels, truth.size()), partition_of(truth, truth.size()));
}

std::string_view version() { return ENTRAIN_VERSION; }

}  // namespace entrain
