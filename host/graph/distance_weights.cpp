#include "graph/distance_weights.h"

#include <algorithm>
#include <array>
#include <limits>

namespace entrain {
namespace {

// A pair may be listed several times, and counts once.
class NearestThree {
 public:
  void offer(NodeId node, float distance) {
    if (distance >= nearest_.back().first) return;
    auto* place = std::ranges::find(nearest_.begin(), nearest_.end() - 1, node, &Neighbour::second);
    *place = {std::min(place->first, distance), node};
    std::ranges::sort(nearest_);
  }

  // Of the third, or of the last if there are fewer; 0 if there is none.
  float reach() const {
    float reach = 0;
    for (const auto& [distance, node] : nearest_) reach = node == kNoNode ? reach : distance;
    return reach;
  }

 private:
  using Neighbour = std::pair<float, NodeId>;
  static constexpr Neighbour kNone{std::numeric_limits<float>::infinity(), kNoNode};

  std::array<Neighbour, 3> nearest_{kNone, kNone, kNone};
};

// Identical nodes say nothing of the scale.
double usual_reach(const EdgeBatches& batches, NodeId node_count) {
  std::vector<NearestThree> nodes(node_count);
  for (const EdgeBatch& batch : batches) {
    for (const Edge& edge : batch) {
      if (edge.weight <= 0 || edge.source == edge.target) continue;
      nodes[edge.source].offer(edge.target, edge.weight);
      nodes[edge.target].offer(edge.source, edge.weight);
    }
  }
  std::vector<float> reaches;
  for (const NearestThree& node : nodes) {
    if (node.reach() > 0) reaches.push_back(node.reach());
  }
  if (reaches.empty()) return 1;
  const auto middle = reaches.begin() + std::ssize(reaches) / 2;
  std::ranges::nth_element(reaches, middle);
  return *middle;
}

}  // namespace

std::uint64_t weigh_distances(EdgeBatches& batches, NodeId node_count, const Options& options) {
  constexpr double kLightestEdge = 1e-30;
  const double reach = options.max_distance ? 0 : usual_reach(batches, node_count);
  std::uint64_t dropped = 0;
  for (EdgeBatch& batch : batches) {
    for (Edge& edge : batch) {
      const double far = std::max(edge.weight, 0.0F);
      const double weight = options.max_distance ? weight_within_cut(far, *options.max_distance)
                                                 : std::max(kLightestEdge, 1 / (1 + far / reach * far / reach));
      edge.weight = static_cast<float>(std::min(weight, options.max_weight.value_or(1)));
    }
    dropped += std::erase_if(batch, [&](const Edge& edge) { return edge.weight < options.min_weight.value_or(0); });
  }
  return dropped;
}

}  // namespace entrain
