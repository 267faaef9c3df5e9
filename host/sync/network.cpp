#include "sync/network.h"

#include <algorithm>
#include <utility>

#include "graph/locality_order.h"
#include "graph/reweight.h"
#include "support/parallel.h"

namespace entrain {
namespace {

// Below this, all phases fit a processor's cache in any order.
constexpr NodeId kFewestReorderedNodes = 20'000;
// Lighter edges couple as if they had this share of the heaviest, so that products of weights stay within a float.
constexpr float kLeastWeight = 1e-30F;

}  // namespace

Network::Network(const GraphData& data, const Context& context) : original_count(data.adjacency.size()) {
  context.progress("ordering");
  const Csr symmetric = data.origin.directed ? symmetric_graph(data.adjacency, context) : Csr();
  const Csr& source = data.origin.directed ? symmetric : data.adjacency;
  const auto has_weight = [](float weight) { return weight > 0; };
  originals = source.size() < kFewestReorderedNodes ? all_nodes(source.size()) : locality_order(source, context);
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
  parallel_pieces(context, originals.size(), 1024, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    std::vector<std::pair<NodeId, float>> list;
    for (std::size_t node = begin; node < end; ++node) {
      list.clear();
      source.for_each(originals[node], [&](NodeId target, float weight) {
        if (weight > 0) list.emplace_back(places[target], std::max(weight / heaviest, kLeastWeight));
      });
      graph.set_sorted(node, list);
    }
  });
}

Partition Network::original_clusters(std::span<const NodeId> labels) const {
  std::vector<NodeId> all = all_nodes(original_count);
  for (NodeId node = 0; node < labels.size(); ++node) all[originals[node]] = originals[labels[node]];
  return numbered_largest_first(std::move(all));
}

}  // namespace entrain
