// A dimension takes three searches: from a seeded node to the farthest, a; from a to the farthest, b; and from b.
// Components share no node, so one search serves them all.
//
// Once a dimension is taken away, its a and b are one point, whose distances are known. So that point can be the next
// a, and a dimension takes one search. A long chain of those places the nodes worse, so every fourth dimension spends a
// second search on moving its a away.
#include "sync/fastmap.h"

#include "support/hash.h"

namespace entrain {
namespace {

constexpr std::size_t kChainLength = 4;

std::vector<NodeId> drawn_nodes(const Members& members, NodeId component_count, std::uint64_t seed) {
  std::vector<NodeId> nodes(component_count);
  for (NodeId component = 0; component < component_count; ++component) {
    nodes[component] = members[component][mix_bits(seed + component) % members[component].size()];
  }
  return nodes;
}

}  // namespace

Array<Phases> fastmap(NetworkEngine& network, std::span<const float> jaccard, const Partition& components,
                      std::size_t dimensions, Pivots pivots, std::uint64_t seed, const Context& context) {
  const Members members(components);
  const std::unique_ptr<Embedding> embedding = network.embedding(jaccard, components);
  for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
    context.progress("placing", static_cast<int>(dimension) + 1);
    const bool is_fresh = dimension == 0 || pivots == Pivots::fresh;
    if (is_fresh)
      embedding->set_pivots(drawn_nodes(members, components.count, mix_bits(seed * kDimensions + dimension)));
    if (is_fresh || dimension % kChainLength == 0) embedding->move_pivots_away();
    if (!embedding->add_dimension(dimension)) break;
  }
  return embedding->take_phases();
}

}  // namespace entrain
