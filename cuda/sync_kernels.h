// The launches of the oscillator methods. Pointers are to device memory.
#pragma once

#include "backend/frequency_engine.h"
#include "backend/phase_engine.h"
#include "cuda/slices.h"

namespace entrain::gpu {

inline constexpr std::size_t kPhaseSums = kDimensions + 2;
inline constexpr std::size_t kFrequencySums = 3 * kDraws;

struct PhaseBuffers {
  const Phases* before;
  Phases* after;
  const float* fixed_reach;
  float* adaptive_reach;
  float* orders;  // each node's term of r_g
  NodeId size;
};

// Waits for the device.
PhaseStep move_phases(Device& device, const SliceView& graph, PhaseRule rule, const PhaseBuffers& buffers);

void move_oscillators(Device& device, const SliceView& graph, float confidence, const Oscillator* before,
                      Oscillator* after, Draws* rates);

// Waits for the device.
FrequencyMoments frequency_moments(Device& device, const Buffer<Oscillator>& oscillators);

void rescale_frequencies(Device& device, Buffer<Oscillator>& oscillators, const Draws& centre, const Draws& factor);

}  // namespace entrain::gpu
