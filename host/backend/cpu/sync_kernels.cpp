// A node's phases, or its draws, are the lanes of a vector, so an arc is one cache line and a few dozen instructions.
// Each arc is computed from both of its ends: sharing the sine would cost a scattered write, which is dearer.
#include "backend/cpu/sync_kernels.h"

#include <numbers>

#include "backend/cpu/vector_units.h"
#include "support/prefetch.h"

// Highway compiles this file again for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backend/cpu/sync_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace entrain::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kDimensions> kWide;
constexpr hn::CappedTag<float, kDraws> kNarrow;
using Wide = hn::Vec<decltype(kWide)>;
using Narrow = hn::Vec<decltype(kNarrow)>;
constexpr std::size_t kWideLanes = hn::MaxLanes(kWide);
constexpr std::size_t kWideParts = kDimensions / kWideLanes;
constexpr std::uint64_t kArcsAhead = 24;

template <class Tag, class... Rest>
HWY_INLINE hn::Vec<Tag> polynomial(Tag tag, hn::Vec<Tag> x, float constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return Set(tag, constant);
  } else {
    return MulAdd(polynomial(tag, x, rest...), x, Set(tag, constant));
  }
}

// A least-squares fit over one turn; within 1e-6.
HWY_INLINE Wide sine(Wide angle) {
  const Wide turns = Mul(angle, Set(kWide, std::numbers::inv_pi_v<float> / 2));
  const Wide t = Sub(turns, Round(turns));
  return Mul(
      t, polynomial(kWide, Mul(t, t), 6.28318492F, -41.3415892F, 81.5999433F, -76.6144725F, 41.3428824F, -12.4712435F));
}

// f(d) as d (π - |d|) P(|d|)^4, with P a least-squares fit; within 5e-5 of its value, and 0 beyond π.
HWY_INLINE Narrow interaction(Narrow difference, Narrow size) {
  static_assert(kBeta == 3);
  const Narrow pi = Set(kNarrow, std::numbers::pi_v<float>);
  size = Min(size, pi);
  Narrow root = polynomial(kNarrow, size, 0.988547459F, -0.662994375F, 0.194617346F, -0.0297977188F, 0.0016801744F,
                           0.000165609063F, -2.41525505e-05F);
  root = Mul(root, root);
  return Mul(Mul(root, root), Mul(difference, Sub(pi, size)));
}

// sin(x) / x, for a sine within 1e-6 up to kSmallAngle, which most neighbours are within after a few steps.
constexpr float kSmallAngle = 1.5F;

HWY_INLINE Wide small_sine_ratio(Wide angle) {
  return polynomial(kWide, Mul(angle, angle), 1.0F, -0.166658924F, 0.00831554803F, -0.000185994793F);
}

HWY_INLINE Wide part_of(const Phases& phases, std::size_t part) {
  return Load(kWide, phases.values.data() + part * kWideLanes);
}

// Adds halves until four lanes are left, and stores those. Shuffling on to one sum would cost more than all the rest.
template <class Tag>
HWY_INLINE void store_four_sums(Tag tag, hn::Vec<Tag> values, float* sums) {
#if HWY_TARGET == HWY_SCALAR
  std::fill_n(sums, 4, 0.0F);
#else
  if constexpr (hn::MaxLanes(Tag()) > 4) {
    const hn::Half<Tag> half;
    return store_four_sums(half, Add(LowerHalf(half, values), UpperHalf(half, values)), sums);
  }
#endif
  StoreU(values, tag, sums);
}

// The scratch arrays hold one value for each arc of the range, and then a vector of padding. `distances` has room for
// four times that.
HWY_NOINLINE void measure_distances(const PhaseTask& task, NodeId begin, NodeId end, float* distances) {
  const Csr& graph = task.system.graph;
  const NodeId* targets = graph.targets.data();
  const Phases* before = task.before;
  const std::uint64_t last = graph.entries() - 1;
  std::size_t count = 0;
  for (NodeId node = begin; node < end; ++node) {
    const Phases own = before[node];
    for (std::uint64_t arc = graph.offsets[node], stop = graph.offsets[node + 1]; arc < stop; ++arc) {
      prefetch(before + targets[std::min(arc + kArcsAhead, last)]);
      Wide squares = Zero(kWide);
      for (std::size_t part = 0; part < kWideParts; ++part) {
        const Wide difference = Sub(part_of(before[targets[arc]], part), part_of(own, part));
        squares = part == 0 ? Mul(difference, difference) : MulAdd(difference, difference, squares);
      }
      store_four_sums(kWide, squares, distances + 4 * count++);
    }
  }
  std::fill_n(distances + 4 * count, 16, 0.0F);
  const hn::CappedTag<float, 4> four;
  for (std::size_t at = 0; at < count; at += Lanes(four)) {
    hn::Vec<decltype(four)> a, b, c, d;  // NOLINT(readability-isolate-declaration)
    LoadInterleaved4(four, distances + 4 * at, a, b, c, d);
    Store(Sqrt(Add(Add(a, b), Add(c, d))), four, distances + at);
  }
  StoreU(Zero(kWide), kWide, distances + count);
}

// Φ for each arc.
HWY_NOINLINE void find_ranges(const PhaseTask& task, NodeId begin, NodeId end, const float* distances, float* ranges) {
  const Csr& graph = task.system.graph;
  const std::uint64_t first = graph.offsets[begin];
  const float* coupling = task.system.coupling.data() + first;
  for (NodeId node = begin; node < end; ++node) {
    const std::size_t start = graph.offsets[node] - first;
    const std::size_t stop = graph.offsets[node + 1] - first;
    if (!task.rule.adaptive_range) {
      for (std::size_t at = start; at < stop; ++at) ranges[at] = distances[at] <= task.system.reach[node] ? 1 : 0;
      continue;
    }
    float reach = 0;
    for (std::size_t at = start; at < stop; ++at) reach += coupling[at] * distances[at];
    reach *= kAdaptiveReach;
    const Wide factor = Set(kWide, -1 / std::max(reach * reach, kLeastSquaredReach));
    for (std::size_t at = start; at < stop; at += kWideLanes) {  // the next node overwrites what runs over
      const Wide distance = LoadU(kWide, distances + at);
      StoreU(Mul(Mul(distance, distance), factor), kWide, ranges + at);
    }
  }
  if (!task.rule.adaptive_range) return;
  const std::size_t count = graph.offsets[end] - first;
  StoreU(Zero(kWide), kWide, ranges + count);
  const Wide lowest = Set(kWide, -40);  // keeps clear of denormal numbers, which are slow
  for (std::size_t at = 0; at < count; at += kWideLanes) {
    Store(Exp(kWide, Max(Load(kWide, ranges + at), lowest)), kWide, ranges + at);
  }
}

double move_phases(const PhaseTask& task, NodeId begin, NodeId end, PhaseScratch& scratch) {
  const Csr& graph = task.system.graph;
  const std::uint64_t first = graph.offsets[begin];
  float* distances = with_room(scratch.distances, 4 * (graph.offsets[end] - first) + kDimensions);
  float* ranges = with_room(scratch.ranges, graph.offsets[end] - first + kWideLanes);
  measure_distances(task, begin, end, distances);
  find_ranges(task, begin, end, distances, ranges);

  const NodeId* targets = graph.targets.data() + first;
  const float* coupling = task.system.coupling.data() + first;
  const Phases* before = task.before;
  double order = 0;
  for (NodeId node = begin; node < end; ++node) {
    const Phases own = before[node];
    Wide pull[kWideParts];  // NOLINT(modernize-avoid-c-arrays)
    for (Wide& part : pull) part = Zero(kWide);
    float total = 0;
    float spread = 0;
    for (std::size_t at = graph.offsets[node] - first, stop = graph.offsets[node + 1] - first; at < stop; ++at) {
      const float strength = coupling[at] * ranges[at];
      total += strength;
      spread += strength * distances[at];
      const Phases& other = before[targets[at]];
      if (distances[at] <= kSmallAngle) {
        for (std::size_t part = 0; part < kWideParts; ++part) {
          const Wide angle = Sub(part_of(other, part), part_of(own, part));
          pull[part] = MulAdd(small_sine_ratio(angle), Mul(angle, Set(kWide, strength)), pull[part]);
        }
      } else {
        for (std::size_t part = 0; part < kWideParts; ++part) {
          pull[part] = MulAdd(sine(Sub(part_of(other, part), part_of(own, part))), Set(kWide, strength), pull[part]);
        }
      }
    }
    const auto degree = static_cast<float>(graph.degree(node));
    const float scale = task.rule.inertia ? degree / (total * degree + 1) : 1;
    order += spread * scale;
    for (std::size_t part = 0; part < kWideParts; ++part) {
      Store(MulAdd(pull[part], Set(kWide, scale), part_of(own, part)), kWide,
            task.after[node].values.data() + part * kWideLanes);
    }
  }
  return order;
}

template <bool kAverages>
HWY_INLINE void move_draws(const FrequencyTask& task, NodeId node, std::size_t lane) {
  const auto lanes_of = [lane](const Draws& draws) HWY_ATTR { return Load(kNarrow, draws.values.data() + lane); };
  const NodeId* targets = task.graph.targets.data();
  const std::uint64_t last = task.graph.entries() - 1;
  const Narrow phase = lanes_of(task.before[node].phase);
  const Narrow frequency = lanes_of(task.before[node].frequency);
  const Narrow confidence = Set(kNarrow, task.confidence);
  const Narrow one = Set(kNarrow, 1);
  Narrow pull = Zero(kNarrow);
  Narrow trusted_sum = frequency;
  Narrow trusted = one;
  for (std::uint64_t arc = task.graph.offsets[node], stop = task.graph.offsets[node + 1]; arc < stop; ++arc) {
    prefetch(task.before + targets[std::min(arc + kArcsAhead, last)]);
    const Oscillator& other = task.before[targets[arc]];
    const Narrow difference = Sub(lanes_of(other.phase), phase);
    const Narrow size = Abs(difference);
    pull = MulAdd(interaction(difference, size), Set(kNarrow, task.coupling[arc]), pull);
    if constexpr (kAverages) {
      const Narrow share = IfThenElseZero(Lt(size, confidence), one);
      trusted_sum = MulAdd(share, lanes_of(other.frequency), trusted_sum);
      trusted = Add(trusted, share);
    }
  }
  const Narrow rate = MulAdd(pull, Set(kNarrow, kSigma), frequency);
  Store(MulAdd(rate, Set(kNarrow, kTimeStep), phase), kNarrow, task.after[node].phase.values.data() + lane);
  Store(kAverages ? Div(trusted_sum, trusted) : frequency, kNarrow, task.after[node].frequency.values.data() + lane);
  if (task.rates != nullptr) Store(rate, kNarrow, task.rates[node].values.data() + lane);
}

void move_oscillators(const FrequencyTask& task, NodeId begin, NodeId end) {
  for (NodeId node = begin; node < end; ++node) {
    for (std::size_t lane = 0; lane < kDraws; lane += hn::MaxLanes(kNarrow)) {
      task.confidence > 0 ? move_draws<true>(task, node, lane) : move_draws<false>(task, node, lane);
    }
  }
}

}  // namespace

SyncKernels sync_kernels(std::string_view vector_unit) { return {vector_unit, move_phases, move_oscillators}; }

}  // namespace entrain::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace entrain::cpu {

std::vector<SyncKernels> supported_sync_kernels() {
  return supported_kernels<SyncKernels>(HWY_CHOOSE_AVX3(sync_kernels), HWY_CHOOSE_AVX2(sync_kernels),
                                        &HWY_STATIC_DISPATCH(sync_kernels));
}

}  // namespace entrain::cpu
#endif
