#include "flow/size_bounds.h"

#include <fmt/core.h>

#include <algorithm>

#include "backend/reference/flow_engine.h"
#include "entrain/error.h"
#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "graph/union_find.h"
#include "support/hash.h"
#include "support/text.h"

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
  const Pruning pruning = pruning_for(options);
  const std::uint64_t longest = pruning.select == 0 ? graph.size() : std::max(pruning.select, pruning.recover);
  // R-MCL also holds its walk twice. As published it has no limit on a column, but keeps far less than MCL.
  std::uint64_t entries = options.method == "mcl" ? 0 : graph.entries();
  const bool is_capped = options.method != "mcl" && options.preset != "paper";
  entries += is_capped ? std::uint64_t{graph.size()} * kMostRegularisedEntries : most_flow_entries(graph, longest);
  return 2 * kBytesPerEntry * entries + kBytesPerNode * graph.size();
}

void require_room_for_first_step(const Csr& flow, const Pruning& pruning, std::uint64_t memory_bytes) {
  constexpr double kLeastBytesPerEntry = 4;
  constexpr int kFewestSamples = 4;
  constexpr int kMostSamples = 256;
  constexpr std::uint64_t kSampledEntries = 2'000'000;

  // There are as many products as this if the graph is undirected, and no more otherwise.
  double products = 0;
  std::size_t hub_degree = 0;
  for (NodeId node = 0; node < flow.size(); ++node) {
    products += static_cast<double>(flow.degree(node)) * static_cast<double>(flow.degree(node));
    hub_degree = std::max(hub_degree, flow.degree(node) - 1);
  }
  const auto memory = static_cast<double>(memory_bytes);
  if (products * kLeastBytesPerEntry < memory || hub_degree <= std::max(pruning.select, pruning.recover)) return;

  std::uint64_t expanded = 0;
  std::uint64_t kept = 0;
  int samples = 0;
  for (; samples < kFewestSamples || (samples < kMostSamples && expanded < kSampledEntries); ++samples) {
    const reference::Column column = reference::product_column(flow, flow, mix_bits(samples + 1) % flow.size());
    expanded += column.size();
    kept += reference::pruned(column, pruning).size();
  }
  const double needed = static_cast<double>(kept) / samples * flow.size() * kLeastBytesPerEntry;
  if (needed < memory) return;
  throw ResourceError(fmt::format(
      "MCL's first step would need about {} of memory, and {} is free. The largest hub has {}; remove such hubs",
      readable_bytes(static_cast<std::uint64_t>(needed)), readable_bytes(memory_bytes),
      counted(hub_degree, "neighbour")));
}

}  // namespace entrain
