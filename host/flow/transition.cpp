#include "flow/transition.h"

#include <algorithm>
#include <vector>

#include "graph/partition.h"
#include "support/parallel.h"

namespace entrain {
namespace {

constexpr std::size_t kGrain = 1024;
// Beside a node's heaviest edge, one this much lighter changes no sum of floats.
constexpr double kNegligibleShare = 1e-18;

// In double precision, since weights near the limits of a float would overflow or vanish on the way.
double loop_weight(std::span<const float> weights) {
  float heaviest = 0;
  for (const float weight : weights) heaviest = std::max(heaviest, weight);
  return heaviest > 0 ? heaviest : 1;
}

}  // namespace

Csr transition_matrix(const Csr& graph, std::span<const NodeId> order, const Context& context) {
  const std::vector<NodeId> column_of = inverse_of(order);
  Csr matrix;
  matrix.offsets.resize(graph.offsets.size());
  parallel_for(context, graph.size(), kGrain, [&](std::size_t node) {
    const double least = loop_weight(graph.weights_of(node)) * kNegligibleShare;
    const auto kept = std::ranges::count_if(graph.weights_of(node), [&](float weight) { return weight > least; });
    matrix.offsets[column_of[node] + 1] = kept + 1;
  });
  matrix.allocate_from_lengths();

  parallel_pieces(context, graph.size(), kGrain, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    for (std::size_t column = begin; column < end; ++column) {
      const NodeId node = order[column];
      const double loop = loop_weight(graph.weights_of(node));
      double total = loop;
      for (const float weight : graph.weights_of(node)) total += weight;
      std::uint64_t at = matrix.offsets[column];
      const auto add = [&](NodeId target, double weight) {
        if (weight <= loop * kNegligibleShare) return;
        matrix.targets[at] = column_of[target];
        matrix.weights[at++] = static_cast<float>(weight / total);
      };
      add(node, loop);
      graph.for_each(node, add);
    }
  });
  return matrix;
}

}  // namespace entrain
