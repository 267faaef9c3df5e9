#include "flow/size_bounds.h"

#include <algorithm>

#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "graph/union_find.h"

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
  constexpr std::uint64_t kBytesPerNode = 192;
  // An oscillator engine pads its arcs a little.
  if (!options.method.ends_with("mcl")) return (kBytesPerEntry + 2) * graph.entries() + kBytesPerNode * graph.size();
  const Pruning pruning = pruning_for(options);
  const std::uint64_t longest = pruning.select == 0 ? graph.size() : std::max(pruning.select, pruning.recover);
  // R-MCL also holds its walk twice. As published it has no limit on a column, but keeps far less than MCL.
  std::uint64_t entries = options.method == "mcl" ? 0 : graph.entries();
  const bool is_capped = options.method != "mcl" && options.preset != "paper";
  entries += is_capped ? std::uint64_t{graph.size()} * kMostRegularisedEntries : most_flow_entries(graph, longest);
  return 2 * kBytesPerEntry * entries + kBytesPerNode * graph.size();
}

}  // namespace entrain
