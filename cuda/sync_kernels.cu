// A thread keeps all of a node's phases, or all of its draws, in registers.
#include <algorithm>

#include "cuda/arc_sums.cuh"
#include "cuda/sync_kernels.h"

namespace entrain::gpu {
namespace {

constexpr float kPi = 3.14159265F;

// The hardware's sine is good to 5e-7 within ±π, and slowly worse outside; but that error is absolute, and phases that
// have nearly met need a relative one.
__device__ float sine(float angle) {
  const float near = angle * fmaf(angle * angle, -1.0F / 6, 1);
  const float far = __sinf(angle);
  const float is_near = fabsf(angle) < 0.05F;  // as a factor, since a branch would part the lanes
  return fmaf(is_near, near, fmaf(-is_near, far, far));
}

__device__ float distance_between(const Phases& a, const Phases& b) {
  float squared = 0;
#pragma unroll
  for (unsigned at = 0; at < kDimensions; ++at) {
    const float difference = b.values[at] - a.values[at];
    squared = fmaf(difference, difference, squared);
  }
  // The exact root calls a routine for rare cases, which takes registers that the loops need.
  float distance = 0;
  asm("sqrt.approx.f32 %0, %1;" : "=f"(distance) : "f"(squared));
  return distance;
}

// A node's couplings sum to 1, so the sums of both rules are no larger than a distance.
constexpr float kPhaseUnits = 0x1p40F;

struct AdaptReach {
  static constexpr unsigned kSums = 1;
  static constexpr float kUnitsPerOne = kPhaseUnits;
  PhaseBuffers buffers;

  __device__ Phases own(NodeId node) const { return load_row(buffers.before + node); }

  __device__ void add(float* sums, const Phases& own, NodeId target, float coupling) const {
    sums[0] = fmaf(coupling, distance_between(own, load_row(buffers.before + target)), sums[0]);
  }

  __device__ void finish(const float* sums, const Phases& /*own*/, Segment segment) const {
    buffers.adaptive_reach[segment.node] = kAdaptiveReach * sums[0];
  }
};

struct PullPhases {
  static constexpr unsigned kSums = kPhaseSums;
  static constexpr float kUnitsPerOne = kPhaseUnits;
  static constexpr unsigned kTotal = kDimensions;
  static constexpr unsigned kSpread = kDimensions + 1;
  PhaseBuffers buffers;
  PhaseRule rule;

  struct Own {
    Phases phases;
    float scale;  // the fixed reach, or else what a squared distance is multiplied by in the exponent
  };

  __device__ Own own(NodeId node) const {
    const float reach = (rule.adaptive_range ? buffers.adaptive_reach : buffers.fixed_reach)[node];
    return {load_row(buffers.before + node),
            rule.adaptive_range ? -1 / fmaxf(reach * reach, kLeastSquaredReach) : reach};
  }

  __device__ void add(float* sums, const Own& own, NodeId target, float coupling) const {
    const Phases other = load_row(buffers.before + target);
    const float distance = distance_between(own.phases, other);
    const float range = rule.adaptive_range ? __expf(distance * distance * own.scale) : distance <= own.scale;
    const float strength = coupling * range;
    sums[kTotal] += strength;
    sums[kSpread] = fmaf(strength, distance, sums[kSpread]);
#pragma unroll
    for (unsigned at = 0; at < kDimensions; ++at) {
      sums[at] = fmaf(strength, sine(other.values[at] - own.phases.values[at]), sums[at]);
    }
  }

  __device__ void finish(const float* sums, const Own& own, Segment segment) const {
    const auto degree = static_cast<float>(segment.degree);
    const float scale = rule.inertia ? degree / fmaf(sums[kTotal], degree, 1) : 1;
    Phases moved;
#pragma unroll
    for (unsigned at = 0; at < kDimensions; ++at) moved.values[at] = fmaf(sums[at], scale, own.phases.values[at]);
    buffers.after[segment.node] = moved;
    buffers.orders[segment.node] = sums[kSpread] * scale;
  }
};

struct PullOscillators {
  static constexpr unsigned kSums = kFrequencySums;
  // Counts of neighbours are among the sums, and need 31 bits.
  static constexpr float kUnitsPerOne = 0x1p31F;
  static constexpr unsigned kTrustedSum = kDraws;
  static constexpr unsigned kTrusted = 2 * kDraws;
  float confidence;
  const Oscillator* before;
  Oscillator* after;
  Draws* rates;

  __device__ Draws own(NodeId node) const { return load_row(&before[node].phase); }

  __device__ void add(float* sums, const Draws& own, NodeId target, float coupling) const {
    const Oscillator other = load_row(before + target);
#pragma unroll
    for (unsigned draw = 0; draw < kDraws; ++draw) {
      const float difference = other.phase.values[draw] - own.values[draw];
      const float size = fabsf(difference);
      const float pull = size < kPi ? sine(difference) * __expf(-kBeta * size) : 0;
      sums[draw] = fmaf(coupling, pull, sums[draw]);
      const float trust = size < confidence;
      sums[kTrustedSum + draw] = fmaf(trust, other.frequency.values[draw], sums[kTrustedSum + draw]);
      sums[kTrusted + draw] += trust;
    }
  }

  __device__ void finish(const float* sums, const Draws& own, Segment segment) const {
    const Draws frequencies = load_row(&before[segment.node].frequency);
    Oscillator moved;
    Draws rate;
#pragma unroll
    for (unsigned draw = 0; draw < kDraws; ++draw) {
      const float frequency = frequencies.values[draw];
      rate.values[draw] = fmaf(sums[draw], kSigma * kBeta, frequency);
      moved.phase.values[draw] = fmaf(rate.values[draw], kTimeStep, own.values[draw]);
      moved.frequency.values[draw] = (frequency + sums[kTrustedSum + draw]) / (1 + sums[kTrusted + draw]);
    }
    after[segment.node] = moved;
    if (rates != nullptr) rates[segment.node] = rate;
  }
};

// The reductions give each warp a fixed share of the nodes, and the host adds the warps' sums in order.
constexpr unsigned kMostReducingWarps = 256;

unsigned reducing_warps(std::uint64_t size) { return std::min(kMostReducingWarps, blocks_for(size, 16 * kWarpSize)); }

// Writes the watched phases first, so that one copy fetches them with the sums.
__global__ void order_kernel(PhaseBuffers buffers, unsigned warps, double* results) {
  if (thread_in_grid() < kWatchedNodes) {
    results[thread_in_grid()] = buffers.before[watched_node(thread_in_grid(), buffers.size)].values[0];
  }
  if (warp_in_grid() >= warps) return;
  double sum = 0;
  for (std::uint64_t node = thread_in_grid(); node < buffers.size; node += warps * kWarpSize)
    sum += buffers.orders[node];
  sum = warp_reduce(sum, Plus());
  if (lane() == 0) results[kWatchedNodes + warp_in_grid()] = sum;
}

// A lane takes one draw of every fourth node.
__global__ void moments_kernel(const Oscillator* oscillators, NodeId size, unsigned warps, FrequencyMoments* sums) {
  if (warp_in_grid() >= warps) return;
  const unsigned draw = lane() % kDraws;
  double sum = 0;
  double squares = 0;
  for (std::uint64_t node = thread_in_grid() / kDraws; node < size; node += warps * (kWarpSize / kDraws)) {
    const double frequency = oscillators[node].frequency.values[draw];
    sum += frequency;
    squares += frequency * frequency;
  }
  for (unsigned distance = kDraws; distance < kWarpSize; distance *= 2) {
    sum += __shfl_xor_sync(kAllLanes, sum, distance);
    squares += __shfl_xor_sync(kAllLanes, squares, distance);
  }
  if (lane() >= kDraws) return;
  sums[warp_in_grid()].mean[draw] = sum;
  sums[warp_in_grid()].mean_square[draw] = squares;
}

__global__ void rescale_kernel(Oscillator* oscillators, NodeId size, Draws centre, Draws factor) {
  if (thread_in_grid() >= size) return;
  Draws frequency = oscillators[thread_in_grid()].frequency;
#pragma unroll
  for (unsigned draw = 0; draw < kDraws; ++draw) {
    frequency.values[draw] = (frequency.values[draw] - centre.values[draw]) * factor.values[draw];
  }
  oscillators[thread_in_grid()].frequency = frequency;
}

__global__ void interleave_kernel(SliceView graph, const std::uint64_t* first_arcs, const std::uint32_t* by_arc,
                                  std::uint32_t* sliced) {
  const std::uint64_t index = thread_in_grid();
  if (index >= graph.segment_count) return;
  by_arc += first_arcs[index];
  sliced += graph.slice_starts[index / kSliceWidth] + index % kSliceWidth;
  for (std::uint32_t at = 0, length = graph.segments[index].length; at < length; ++at)
    sliced[at * kSliceWidth] = by_arc[at];
}

}  // namespace

void interleave(const Device& device, const SliceView& graph, const std::uint64_t* first_arcs, const void* by_arc,
                void* sliced) {
  launch_a_thread_each(device, interleave_kernel, graph.segment_count, graph, first_arcs,
                       static_cast<const std::uint32_t*>(by_arc), static_cast<std::uint32_t*>(sliced));
}

PhaseStep move_phases(Device& device, const SliceView& graph, PhaseRule rule, const PhaseBuffers& buffers) {
  if (rule.adaptive_range) sum_over_arcs(device, graph, AdaptReach{buffers});
  sum_over_arcs(device, graph, PullPhases{buffers, rule});
  const unsigned warps = reducing_warps(buffers.size);
  const Buffer<double> on_device(device, kWatchedNodes + warps);
  launch_a_warp_each(device, order_kernel, warps, buffers, warps, on_device.data());
  const std::vector<double> results = on_device.download();
  PhaseStep step;
  std::copy_n(results.begin(), kWatchedNodes, step.watched.begin());
  for (unsigned warp = 0; warp < warps; ++warp) step.order += results[kWatchedNodes + warp] / buffers.size;
  return step;
}

void move_oscillators(Device& device, const SliceView& graph, float confidence, const Oscillator* before,
                      Oscillator* after, Draws* rates) {
  sum_over_arcs(device, graph, PullOscillators{confidence, before, after, rates});
}

FrequencyMoments frequency_moments(Device& device, const Buffer<Oscillator>& oscillators) {
  const auto size = static_cast<NodeId>(oscillators.size());
  const unsigned warps = reducing_warps(size);
  const Buffer<FrequencyMoments> sums(device, warps);
  launch_a_warp_each(device, moments_kernel, warps, oscillators.data(), size, warps, sums.data());
  return mean_of(sums.download(), size);
}

void rescale_frequencies(Device& device, Buffer<Oscillator>& oscillators, const Draws& centre, const Draws& factor) {
  const auto size = static_cast<NodeId>(oscillators.size());
  launch_a_thread_each(device, rescale_kernel, size, oscillators.data(), size, centre, factor);
}

}  // namespace entrain::gpu
