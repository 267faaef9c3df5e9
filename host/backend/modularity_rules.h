// The arithmetic of a modularity engine, once for the host and the device. Multiplications must not be fused.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "entrain/graph.h"

#ifdef __CUDACC__
#define ENTRAIN_EVERYWHERE __host__ __device__
#else
#define ENTRAIN_EVERYWHERE
#endif

namespace entrain {

// What counts as a better clustering.
struct ModularityGoal {
  double resolution = 1;  // higher favours smaller groups
  // Joining must gain this share of the smaller side's volume, in weight between the two beyond what chance gives.
  double least_gain = 0;
};

// Softened weights are raised to the power 3/4, so that a few heavy edges don't decide alone.
enum class Weighting { plain, softened };

// A sum of whole weights.
using Units = std::int64_t;

inline constexpr int kFlowSteps = 2;
inline constexpr unsigned kBatches = 16;
inline constexpr int kPullBits = 12;

// Turns weights into whole numbers, as large as lets a graph's sum of weights times pulls stay within 63 bits.
struct WeightScale {
  float heaviest;
  float units;  // of the heaviest edge
  Weighting weighting;

  static WeightScale of(float lightest, float heaviest, std::uint64_t arcs, Weighting weighting) {
    const int bits = lightest == heaviest ? 0 : 62 - kPullBits - static_cast<int>(std::bit_width(arcs));
    return {heaviest, std::ldexp(1.0F, bits), weighting};
  }

  // An edge that has weight keeps some.
  ENTRAIN_EVERYWHERE float operator()(float weight) const {
    if (weight == 0) return 0;
    float share = weight / heaviest;
    if (weighting == Weighting::softened) share = sqrtf(share) * sqrtf(sqrtf(share));
    return static_cast<float>(std::max<Units>(1, static_cast<Units>(share * units)));
  }
};

ENTRAIN_EVERYWHERE inline std::uint32_t scrambled(std::uint32_t number, std::uint64_t key) {
  std::uint32_t bits = (number ^ static_cast<std::uint32_t>(key)) * 0x9e3779b1U;
  bits = (bits ^ bits >> 15) * 0x85ebca6bU;
  return bits ^ bits >> 13;
}

// Each run of kBatches nodes gives one to every batch, because neighbours often have adjacent numbers, and would swap
// groups if they chose together.
ENTRAIN_EVERYWHERE inline unsigned batch_of(NodeId node, std::uint64_t key) {
  return (node + scrambled(node / kBatches, key)) % kBatches;
}

// How strongly a node's flow counts with its neighbours. Hubs count less, and the key breaks ties alike for all.
ENTRAIN_EVERYWHERE inline std::uint16_t pull_of(NodeId node, std::uint64_t degree, std::uint64_t key) {
  const auto most = static_cast<float>((1U << kPullBits) - scrambled(node, key) % (1U << (kPullBits - 3)));
  return static_cast<std::uint16_t>(std::max(1.0F, most / sqrtf(static_cast<float>(degree + 1))));
}

// A move's gain, then its group's place in a shuffled order, so that the largest offer wins in any order. 0 is none.
using Offer = unsigned long long;

// What a node weighs each neighbouring group against.
struct Mover {
  Units volume;
  Units own_link;    // to the rest of its group
  Units own_volume;  // of that rest
  double chance;     // the link that one unit of a group's volume would get by chance
  double least_gain;
  std::uint32_t salt;

  ENTRAIN_EVERYWHERE double gain(Units link, Units group_volume) const {
    return static_cast<double>(link - own_link) - chance * static_cast<double>(group_volume - own_volume);
  }

  // In a large graph one stray edge makes two true clusters worth more together, hence the least gain. In a dense one
  // no merge gains much, so a quarter of the smaller side's volume is link enough.
  ENTRAIN_EVERYWHERE bool may_join(Units link, Units group_volume) const {
    const Units smaller = std::min(volume, group_volume);
    return least_gain == 0 || link >= smaller / 4 ||
           static_cast<double>(link) - chance * static_cast<double>(group_volume) >=
               least_gain * static_cast<double>(smaller);
  }

  ENTRAIN_EVERYWHERE Offer offer(NodeId group, Units link, Units group_volume) const {
    const auto rounded = static_cast<float>(gain(link, group_volume));
    if (rounded <= 0 || !may_join(link, group_volume)) return 0;
#ifdef __CUDA_ARCH__
    const std::uint32_t bits = __float_as_uint(rounded);
#else
    const auto bits = std::bit_cast<std::uint32_t>(rounded);
#endif
    return Offer{bits} << 32 | (group ^ salt) * 0x9e3779b1U;
  }

  // The factor is the inverse of the one above.
  ENTRAIN_EVERYWHERE NodeId group_of(Offer offer) const { return static_cast<NodeId>(offer) * 0x0e8b2f51U ^ salt; }
};

// What is the same for every node of a sweep, or of a step of the flow.
struct MoveRule {
  double penalty;  // the resolution over the graph's volume
  double least_gain;
  std::uint64_t key;

  static MoveRule of(const ModularityGoal& goal, Units total, std::uint64_t key) {
    return {total > 0 ? goal.resolution / static_cast<double>(total) : 0, goal.least_gain, key};
  }

  // Chance is taken off the flow, or one node would soon draw all of a dense graph's; the first step can't do that.
  static MoveRule of_flow(int step, Units total, std::uint64_t key) { return of({step == 0 ? 0.0 : 1.0}, total, key); }

  ENTRAIN_EVERYWHERE Mover mover(Units volume, Units own_link, Units own_volume) const {
    return {volume,     own_link,
            own_volume, penalty * static_cast<double>(volume),
            least_gain, static_cast<std::uint32_t>(key >> 32)};
  }
};

}  // namespace entrain
