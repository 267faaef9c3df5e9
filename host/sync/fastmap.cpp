// A dimension takes three searches: from a seeded node to the farthest, a; from a to the farthest, b; and from b.
// Components share no node, so one search serves them all.
//
// Once a dimension is taken away, its a and b are one point, whose distances are known. So that point can be the next
// a, and a dimension takes one search. A long chain of those places the nodes worse, so every fourth dimension spends a
// second search on moving its a away.
#include "sync/fastmap.h"

#include <cmath>

#include "graph/dissimilarity.h"
#include "support/hash.h"
#include "support/parallel.h"

namespace entrain {
namespace {

// What is left of a squared distance below this is rounding.
constexpr float kLeastSquaredLength = 1e-6F;
constexpr std::size_t kChainLength = 4;
constexpr std::size_t kNodesPerPiece = 1 << 14;

class Embedding {
 public:
  Embedding(const Csr& graph, std::span<const float> jaccard, const Partition& components, const Context& context)
      : components_(components),
        context_(context),
        members_(components),
        distance_(graph, jaccard, context),
        phases_(graph.size(), Phases{}),
        pivots_(components.count),
        unfinished_(all_nodes(components.count)) {}

  void start_from_drawn_nodes(std::uint64_t seed) {
    for (const NodeId component : unfinished_) {
      pivots_[component] = members_[component][mix_bits(seed + component) % members_[component].size()];
    }
    from_pivots_ = squared_distances();
  }

  void move_pivots_away() {
    move_pivots_to_farthest(from_pivots_);
    from_pivots_ = squared_distances();
  }

  bool add_dimension(std::size_t dimension) {
    const Array<float> from_a = std::move(from_pivots_);
    move_pivots_to_farthest(from_a);
    // The distance is not Euclidean, so what is left of it can be negative.
    std::erase_if(unfinished_, [&](NodeId component) { return from_a[pivots_[component]] < kLeastSquaredLength; });
    Array<float>& from_b = from_pivots_ = squared_distances();
    parallel_for(context_, phases_.size(), kNodesPerPiece, [&](std::size_t node) {
      if (std::isinf(from_b[node])) return;
      const float squared_length = from_a[pivots_[components_.labels[node]]];
      const float length = std::sqrt(squared_length);
      const float place = phases_[node].values[dimension] =
          (from_a[node] + squared_length - from_b[node]) / (2 * length);
      from_b[node] -= (length - place) * (length - place);
    });
    return !unfinished_.empty();
  }

  Array<Phases> phases() && { return std::move(phases_); }

 private:
  // From each component's pivot, less what the dimensions so far explain.
  Array<float> squared_distances() {
    std::vector<NodeId> sources;
    for (const NodeId component : unfinished_) sources.push_back(pivots_[component]);
    Array<float> squares = distance_.from(sources);
    parallel_for(context_, squares.size(), kNodesPerPiece, [&](std::size_t node) {
      const Phases& pivot = phases_[pivots_[components_.labels[node]]];
      squares[node] = squares[node] * squares[node] - squared_distance(phases_[node], pivot);
    });
    return squares;
  }

  void move_pivots_to_farthest(const Array<float>& squares) {
    for (const NodeId component : unfinished_) {
      NodeId& pivot = pivots_[component];
      float farthest = squares[pivot];
      for (const NodeId node : members_[component]) {
        if (squares[node] <= farthest) continue;
        pivot = node;
        farthest = squares[node];
      }
    }
  }

  const Partition& components_;
  const Context& context_;
  Members members_;
  TransitiveDistance distance_;
  Array<Phases> phases_;
  std::vector<NodeId> pivots_;
  std::vector<NodeId> unfinished_;
  Array<float> from_pivots_;  // what squared_distances() would give
};

}  // namespace

Array<Phases> fastmap(const Csr& graph, std::span<const float> jaccard, const Partition& components,
                      std::size_t dimensions, Pivots pivots, std::uint64_t seed, const Context& context) {
  Embedding embedding(graph, jaccard, components, context);
  for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
    context.progress("placing", static_cast<int>(dimension) + 1);
    const bool is_fresh = dimension == 0 || pivots == Pivots::fresh;
    if (is_fresh) embedding.start_from_drawn_nodes(mix_bits(seed * kDimensions + dimension));
    if (is_fresh || dimension % kChainLength == 0) embedding.move_pivots_away();
    if (!embedding.add_dimension(dimension)) break;
  }
  return std::move(embedding).phases();
}

}  // namespace entrain
