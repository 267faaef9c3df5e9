#include "flow/transition.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>
#include <vector>

#include "graph/partition.h"
#include "support/hash.h"
#include "support/memory_budget.h"
#include "support/parallel.h"

namespace entrain {
namespace {

constexpr std::size_t kGrain = 1024;

// In double precision, since weights near the limits of a float would overflow or vanish on the way.
struct ColumnScale {
  double loop;
  double least;  // a weight that counts is above this

  ColumnScale(std::span<const float> weights, std::span<const float> loops, NodeId node) {
    const double heaviest = heaviest_of(weights);
    loop = heaviest == 0 ? 1 : loops.empty() ? heaviest : loops[node];
    least = std::max(loop, heaviest) * kNegligibleShare;
  }
};

// The columns of `nodes`. weights_of(node, scratch) gives the weights of a node's list, in `scratch` if it has to
// compute them.
template <class WeightsOf>
Csr walk_with_loops(const Csr& graph, std::span<const NodeId> nodes, std::span<const NodeId> column_of,
                    const WeightsOf& weights_of, std::span<const float> loops, const Context& context) {
  Csr matrix;
  matrix.offsets.resize(nodes.size() + 1);
  parallel_pieces(context, nodes.size(), kGrain, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    std::vector<float> scratch;
    for (std::size_t column = begin; column < end; ++column) {
      const std::span<const float> weights = weights_of(nodes[column], scratch);
      const ColumnScale scale(weights, loops, nodes[column]);
      const auto counts = [&](double weight) { return weight > scale.least; };
      matrix.offsets[column + 1] = static_cast<int>(counts(scale.loop)) + std::ranges::count_if(weights, counts);
    }
  });
  matrix.allocate_from_lengths();

  parallel_pieces(context, nodes.size(), kGrain, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    std::vector<float> scratch;
    for (std::size_t column = begin; column < end; ++column) {
      const NodeId node = nodes[column];
      const std::span<const float> weights = weights_of(node, scratch);
      const ColumnScale scale(weights, loops, node);
      double total = scale.loop;
      for (const float weight : weights) total += weight;
      std::uint64_t at = matrix.offsets[column];
      const auto add = [&](NodeId target, double weight) {
        if (weight <= scale.least) return;
        matrix.targets[at] = column_of[target];
        matrix.weights[at++] = static_cast<float>(weight / total);
      };
      add(node, scale.loop);
      for (std::size_t arc = 0; arc < weights.size(); ++arc) add(graph.targets_of(node)[arc], weights[arc]);
    }
  });
  return matrix;
}

}  // namespace

ColumnStream transition_matrix(const Csr& graph, std::span<const NodeId> order, const Context& context,
                               std::span<const float> loops, NodeRange columns) {
  const auto send = [&graph, order, loops, columns, &context](const ColumnSink& sink) {
    const auto as_given = [&](std::size_t node, std::vector<float>& /*scratch*/) { return graph.weights_of(node); };
    const std::vector<NodeId> column_of = inverse_of(order);
    // Large enough for many threads, if there is room.
    const std::uint64_t wanted = std::clamp(memory_room() / 256, kBlockEntries, 16 * kBlockEntries);
    const std::size_t last = std::min<std::size_t>(columns.end, order.size());
    std::uint64_t entries = 0;
    for (std::size_t begin = columns.begin, end = begin + 1; end <= last; ++end) {
      entries += graph.degree(order[end - 1]) + 1;
      if (end < last && (end % kBlockAlignment != 0 || entries < wanted)) continue;
      sink(walk_with_loops(graph, order.subspan(begin, end - begin), column_of, as_given, loops, context));
      begin = end;
      entries = 0;
    }
  };
  return {graph.size(), send, graph.entries() + graph.size()};
}

Csr regularised_walk(const Csr& graph, const Context& context) {
  std::vector<double> inverse_degrees(graph.size());
  parallel_for(context, graph.size(), kGrain, [&](std::size_t node) {
    double degree = 0;
    graph.for_each(node, [&](NodeId target, float weight) { degree += target == node ? 0 : weight; });
    inverse_degrees[node] = degree > 0 ? 1 / degree : 0;
  });
  const auto reweighted = [&](std::size_t node, std::vector<float>& scratch) {
    scratch.resize(graph.degree(node));
    float* next = scratch.data();
    graph.for_each(node, [&](NodeId target, float weight) {
      *next++ = target == node ? 0 : static_cast<float>(weight * (inverse_degrees[node] + inverse_degrees[target]));
    });
    return std::span<const float>(scratch);
  };
  const std::vector<NodeId> nodes = all_nodes(graph.size());
  return walk_with_loops(graph, nodes, nodes, reweighted, {}, context);
}

Csr strongest_entries(const Csr& matrix, std::uint32_t count, std::uint64_t seed, const Context& context) {
  Csr kept;
  kept.offsets.resize(matrix.offsets.size());
  for (NodeId node = 0; node < matrix.size(); ++node)
    kept.offsets[node + 1] = std::min<std::size_t>(count, matrix.degree(node));
  kept.allocate_from_lengths();
  const std::uint64_t salt = mix_bits(seed);
  parallel_pieces(context, matrix.size(), kGrain, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    // The bits of a positive float sort like its value.
    std::vector<std::pair<std::uint64_t, NodeId>> ranked;
    for (std::size_t node = begin; node < end; ++node) {
      ranked.clear();
      matrix.for_each(node, [&](NodeId row, float value) {
        ranked.emplace_back(std::uint64_t{std::bit_cast<std::uint32_t>(value)} << 32 | mix_bits(row + salt) >> 32, row);
      });
      if (ranked.size() > count) std::ranges::nth_element(ranked, ranked.begin() + count, std::greater());
      ranked.resize(kept.degree(node));
      const auto value_of = [](std::uint64_t rank) {
        return std::bit_cast<float>(static_cast<std::uint32_t>(rank >> 32));
      };
      double total = 0;
      for (const auto& [rank, row] : ranked) total += value_of(rank);
      for (std::uint64_t at = kept.offsets[node]; const auto& [rank, row] : ranked) {
        kept.targets[at] = row;
        kept.weights[at++] = static_cast<float>(value_of(rank) / total);
      }
    }
  });
  return kept;
}

}  // namespace entrain
