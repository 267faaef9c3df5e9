#include "job/budget/device_bound.h"

#include <algorithm>

#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "job/methods.h"
#include "support/union_find.h"

namespace entrain {

namespace {

// Every column as long as `longest`, the ties among a hub's neighbours and its component allow.
std::uint64_t most_flow_entries(const Csr& graph, std::uint64_t longest) {
  UnionFind components(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId target : graph.targets_of(node)) components.join(node, target);
  }
  const std::vector<NodeId> roots = std::move(components).roots();
  const std::vector<NodeId> sizes = group_sizes(roots, graph.size());
  std::vector<std::uint64_t> ties(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node)
    ties[roots[node]] = std::max(ties[roots[node]], graph.degree(node));
  std::uint64_t entries = 0;
  for (const NodeId root : roots) entries += std::min<std::uint64_t>(sizes[root], longest + ties[root] + 1);
  return entries;
}

}  // namespace

std::uint64_t engine_memory_bound(const Csr& graph, const Options& options) {
  constexpr std::uint64_t kBytesPerEntry = sizeof(NodeId) + sizeof(float);
  const MemoryModel& model = method_of(options).memory;
  const auto for_nodes = static_cast<std::uint64_t>(model.device.node) * graph.size();
  const auto for_arcs = static_cast<std::uint64_t>(model.device.arc) * graph.entries();
  if (model.flow == FlowMatrix::none) return for_nodes + for_arcs;
  const Pruning pruning = pruning_for(options);
  const std::uint64_t longest = pruning.select == 0 ? graph.size() : std::max(pruning.select, pruning.recover);
  // R-MCL also holds its walk twice. As published it has no limit on a column, but keeps far less than MCL.
  const bool is_regularised = model.flow == FlowMatrix::regularised;
  std::uint64_t entries = is_regularised ? graph.entries() : 0;
  const bool is_capped = is_regularised && options.preset != "paper";
  entries += is_capped ? std::uint64_t{graph.size()} * kMostRegularisedEntries : most_flow_entries(graph, longest);
  return for_nodes + std::max(for_arcs, 2 * kBytesPerEntry * entries);
}

}  // namespace entrain
