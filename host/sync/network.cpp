#include "sync/network.h"

#include <algorithm>
#include <utility>

#include "graph/list_sorter.h"
#include "graph/reweight.h"
#include "merge/locality_order.h"
#include "support/parallel.h"
#include "sync/format1_order.h"

namespace entrain {
namespace {

// Below this, all phases fit a processor's cache in any order.
constexpr NodeId kFewestReorderedNodes = 20'000;
// Lighter edges couple as if they had this share of the heaviest, so that products of weights stay within a float.
constexpr float kLeastWeight = 1e-30F;

// State that is in a new order goes under the part that saves that order, which `checkpoint` then becomes.
std::vector<NodeId> node_order(const Csr& graph, Backend& backend, Checkpoint& checkpoint, const Context& context) {
  if (graph.size() < kFewestReorderedNodes) return all_nodes(graph.size());
  for (const char* part : {"level0", "betweenness", "sweep"}) {
    if (checkpoint.part(part).exists()) return format1_order(graph, context);
  }
  checkpoint = checkpoint.part("ordered");
  std::vector<NodeId> order;
  const auto state = [&](Archive& archive) { archive(order); };
  if (!checkpoint.load(state)) {
    order = locality_order(graph, backend, context);
    checkpoint.save(state);
  }
  return order;
}

}  // namespace

Network::Network(const GraphData& data, Backend& backend, Checkpoint whole, const Context& context)
    : original_count(data.adjacency.size()), checkpoint(std::move(whole)) {
  context.progress("ordering");
  const Csr symmetric = data.origin.directed ? symmetric_graph(data.adjacency, context) : Csr();
  const Csr& source = data.origin.directed ? symmetric : data.adjacency;
  const auto has_weight = [](float weight) { return weight > 0; };
  originals = node_order(source, backend, checkpoint, context);
  std::erase_if(originals, [&](NodeId node) { return std::ranges::none_of(source.weights_of(node), has_weight); });
  if (originals.empty()) return;

  std::vector<NodeId> places(source.size());
  graph.offsets.resize(originals.size() + 1);
  parallel_for(context, originals.size(), 4096, [&](std::size_t node) {
    places[originals[node]] = node;
    graph.offsets[node + 1] = std::ranges::count_if(source.weights_of(originals[node]), has_weight);
  });
  graph.allocate_from_lengths();
  const float heaviest = heaviest_of(source.weights);
  parallel_for(context, originals.size(), 1024, [&](std::size_t node) {
    std::uint64_t arc = graph.offsets[node];
    source.for_each(originals[node], [&](NodeId target, float weight) {
      if (weight == 0) return;
      graph.targets[arc] = places[target];
      graph.weights[arc++] = std::max(weight / heaviest, kLeastWeight);
    });
  });
  if (source.size() >= kFewestReorderedNodes) sort_lists(graph, context);
}

Partition Network::original_clusters(std::span<const NodeId> labels) const {
  std::vector<NodeId> all = all_nodes(original_count);
  for (NodeId node = 0; node < labels.size(); ++node) all[originals[node]] = originals[labels[node]];
  return numbered_largest_first(std::move(all));
}

}  // namespace entrain
