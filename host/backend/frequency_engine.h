// The arithmetic of OCR and OCR-HK. The engine holds every node's phase x and natural frequency w, for several
// independent draws at once.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "graph/csr.h"

namespace entrain {

inline constexpr std::size_t kDraws = 8;

struct alignas(32) Draws {
  std::array<float, kDraws> values;
};

// One cache line, since a neighbour wants both.
struct alignas(64) Oscillator {
  Draws phase;
  Draws frequency;
};

// An Euler step, from the old values of all nodes:
//   rate = w + kSigma x sum over neighbours of C f(their x - x),  f(d) = kBeta sin(d) exp(-kBeta |d|), or 0 beyond π
//   x += kTimeStep x rate
//   w = the mean w of the node and of those neighbours whose x is nearer than the confidence
inline constexpr float kSigma = 5;
inline constexpr float kBeta = 3;
inline constexpr float kTimeStep = 0.05F;

// The order parameter: over the nodes, for each draw, the means of w and of its square.
struct FrequencyMoments {
  std::array<double, kDraws> mean{};
  std::array<double, kDraws> mean_square{};
};

// From sums over parts of the nodes.
inline FrequencyMoments mean_of(std::span<const FrequencyMoments> sums, NodeId node_count) {
  FrequencyMoments moments;
  for (const FrequencyMoments& part : sums) {
    for (std::size_t draw = 0; draw < kDraws; ++draw) {
      moments.mean[draw] += part.mean[draw] / node_count;
      moments.mean_square[draw] += part.mean_square[draw] / node_count;
    }
  }
  return moments;
}

class FrequencyEngine {
 public:
  virtual ~FrequencyEngine() = default;

  // C, for each arc; a node's sum to 1. It must last until the next call.
  virtual void couple(std::span<const float> coupling) = 0;

  // A confidence of 0 leaves w alone.
  virtual void advance(int steps, float confidence) = 0;

  virtual FrequencyMoments moments() = 0;

  // w becomes (w - centre) x factor.
  virtual void rescale(const Draws& centre, const Draws& factor) = 0;

  // Both are valid until the next call. The rates are those of the last step.
  virtual std::span<const Draws> rates() = 0;
  virtual std::span<const Oscillator> oscillators() = 0;
};

}  // namespace entrain
