// RSGC's step, straight from its definition and in double precision.
#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/reference/sync_engines.h"

namespace entrain::reference {
namespace {

class ReferencePhases final : public PhaseEngine {
 public:
  ReferencePhases(const PhaseSystem& system, Array<Phases> phases) : system_(system), phases_(std::move(phases)) {}

  PhaseStep step(PhaseRule rule) override {
    const NodeId size = system_.graph.size();
    PhaseStep step;
    for (std::size_t at = 0; at < kWatchedNodes; ++at) step.watched[at] = phases_[watched_node(at, size)].values[0];
    Array<Phases> next = phases_;
    for (NodeId node = 0; node < size; ++node) {
      if (system_.graph.degree(node) > 0) step.order += move(node, rule, next[node]) / size;
    }
    phases_ = std::move(next);
    return step;
  }

  std::span<const Phases> phases() override { return phases_; }

 private:
  double difference(NodeId node, std::uint64_t arc, std::size_t dimension) const {
    return double{phases_[system_.graph.targets[arc]].values[dimension]} - phases_[node].values[dimension];
  }

  double distance(NodeId node, std::uint64_t arc) const {
    double squared = 0;
    for (std::size_t dimension = 0; dimension < kDimensions; ++dimension) {
      squared += std::pow(difference(node, arc, dimension), 2);
    }
    return std::sqrt(squared);
  }

  // Returns the node's term of r_g.
  double move(NodeId node, PhaseRule rule, Phases& moved) const {
    const std::uint64_t begin = system_.graph.offsets[node];
    const std::uint64_t end = system_.graph.offsets[node + 1];
    double mean_distance = 0;
    for (std::uint64_t arc = begin; arc < end; ++arc) mean_distance += system_.coupling[arc] * distance(node, arc);
    const double squared_reach = std::max<double>(std::pow(kAdaptiveReach * mean_distance, 2), kLeastSquaredReach);

    std::array<double, kDimensions> pull{};
    double total = 0;
    double order = 0;
    for (std::uint64_t arc = begin; arc < end; ++arc) {
      const double apart = distance(node, arc);
      const double range = rule.adaptive_range ? std::exp(-apart * apart / squared_reach)
                                               : static_cast<double>(apart <= system_.reach[node]);
      const double strength = system_.coupling[arc] * range;
      total += strength;
      order += strength * apart;
      for (std::size_t dimension = 0; dimension < kDimensions; ++dimension) {
        pull[dimension] += strength * std::sin(difference(node, arc, dimension));
      }
    }
    const double divisor = rule.inertia ? total + 1.0 / static_cast<double>(end - begin) : 1;
    for (std::size_t dimension = 0; dimension < kDimensions; ++dimension) {
      moved.values[dimension] = static_cast<float>(moved.values[dimension] + pull[dimension] / divisor);
    }
    return order / divisor;
  }

  PhaseSystem system_;
  Array<Phases> phases_;
};

}  // namespace

std::unique_ptr<PhaseEngine> make_phase_engine(const PhaseSystem& system, Array<Phases> phases) {
  return std::make_unique<ReferencePhases>(system, std::move(phases));
}

}  // namespace entrain::reference
