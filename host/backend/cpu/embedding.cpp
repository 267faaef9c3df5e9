#include <cmath>

#include "backend/cpu/network_engine.h"
#include "graph/dissimilarity.h"
#include "support/parallel.h"

namespace entrain::cpu {
namespace {

class CpuEmbedding final : public Embedding {
 public:
  CpuEmbedding(const Csr& graph, std::span<const float> jaccard, const Partition& components, const Context& context)
      : components_(components),
        context_(context),
        members_(components),
        distance_(graph, jaccard, context),
        phases_(graph.size(), Phases{}),
        pivots_(components.count),
        unfinished_(all_nodes(components.count)) {}

  void set_pivots(std::span<const NodeId> pivots) override {
    for (const NodeId component : unfinished_) pivots_[component] = pivots[component];
    from_pivots_ = squared_distances();
  }

  void move_pivots_away() override {
    move_pivots_to_farthest(from_pivots_);
    from_pivots_ = squared_distances();
  }

  bool add_dimension(std::size_t dimension) override {
    const Array<float> from_a = std::move(from_pivots_);
    move_pivots_to_farthest(from_a);
    // The distance is not Euclidean, so what is left of it can be negative.
    std::erase_if(unfinished_, [&](NodeId component) { return from_a[pivots_[component]] < kLeastSquaredLength; });
    Array<float>& from_b = from_pivots_ = squared_distances();
    parallel_for(context_, phases_.size(), kNodesPerPiece, [&](std::size_t node) {
      if (std::isinf(from_b[node])) return;
      const float a_to_b = from_a[pivots_[components_.labels[node]]];
      phases_[node].values[dimension] = place(from_a[node], a_to_b, std::sqrt(a_to_b), from_b[node]);
    });
    return !unfinished_.empty();
  }

  Array<Phases> take_phases() override { return std::move(phases_); }

 private:
  static constexpr std::size_t kNodesPerPiece = 1 << 14;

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

std::unique_ptr<Embedding> make_embedding(const Csr& graph, std::span<const float> jaccard, const Partition& components,
                                          const Context& context) {
  return std::make_unique<CpuEmbedding>(graph, jaccard, components, context);
}

}  // namespace entrain::cpu
