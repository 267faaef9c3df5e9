// The arithmetic of RSGC. The engine holds every node's phases.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "graph/csr.h"

namespace entrain {

inline constexpr std::size_t kDimensions = 16;

// One cache line. Dimensions that are not in use hold 0 and stay 0.
struct alignas(64) Phases {
  std::array<float, kDimensions> values;
};

// Four sums side by side, which any compiler can make one vector of.
constexpr float squared_distance(const Phases& a, const Phases& b) {
  std::array<float, 4> sums{};
  for (std::size_t first = 0; first < kDimensions; first += sums.size()) {
    for (std::size_t at = 0; at < sums.size(); ++at) {
      const float difference = a.values[first + at] - b.values[first + at];
      sums[at] += difference * difference;
    }
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// What an engine starts from. The graph and both spans must outlive it.
struct PhaseSystem {
  const Csr& graph;                 // its weights are not used
  std::span<const float> coupling;  // K, for each arc; a node's sum to 1, or are all 0
  std::span<const float> reach;     // R, for each node, while the range is fixed
};

// All nodes step together: u += sum over neighbours v of K Φ sin(v - u) / Z.
struct PhaseRule {
  // If so, Φ = exp(-distance² / R²) with R = kAdaptiveReach x the K-weighted mean distance. Else Φ = 1 within the
  // reach.
  bool adaptive_range = false;
  // If so, Z = sum of K Φ, plus 1 / degree, which stops two nodes from swapping for ever. Else Z = 1.
  bool inertia = false;
};

inline constexpr float kAdaptiveReach = 0.7F;
inline constexpr float kLeastSquaredReach = 1e-24F;

// A few evenly spaced nodes are followed, for the picture of a run.
inline constexpr std::size_t kWatchedNodes = 48;
constexpr NodeId watched_node(std::size_t index, NodeId node_count) {
  return static_cast<NodeId>((2 * index + 1) * node_count / (2 * kWatchedNodes));
}

// Both describe the phases as they were before the step.
struct PhaseStep {
  double order = 0;                            // r_g: the mean over nodes of the sum of K Φ distance / Z
  std::array<float, kWatchedNodes> watched{};  // in the first dimension
};

class PhaseEngine {
 public:
  virtual ~PhaseEngine() = default;

  virtual PhaseStep step(PhaseRule rule) = 0;

  // Valid until the next step.
  virtual std::span<const Phases> phases() = 0;
};

}  // namespace entrain
