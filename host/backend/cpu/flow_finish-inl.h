// Pruning, inflation and normalisation of one column. Every value is positive, and a vector's worth of zeros follows
// the last, so no loop needs a tail.
#include "backend/cpu/flow_kernels.h"
#include "backend/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace entrain::cpu::HWY_NAMESPACE {

// Sums in double precision. Rounded to float, they then hardly ever depend on the order of the terms, so columns that
// mirror each other stay exactly tied, as they do in mcl. Inflation would blow up the smallest difference.
class PreciseSum {
 public:
  HWY_INLINE PreciseSum() : low_(Zero(DoubleTag())), high_(low_) {}

  HWY_INLINE void add(Floats values) {
#if HWY_TARGET == HWY_SCALAR
    low_ = Add(low_, PromoteTo(DoubleTag(), values));
#else
    low_ = Add(low_, PromoteTo(DoubleTag(), LowerHalf(values)));
    high_ = Add(high_, PromoteTo(DoubleTag(), UpperHalf(hn::Half<FloatTag>(), values)));
#endif
  }

  HWY_INLINE double total() const { return GetLane(SumOfLanes(DoubleTag(), Add(low_, high_))); }

 private:
  using DoubleTag = hn::CappedTag<double, (kWidth + 1) / 2>;
  hn::Vec<DoubleTag> low_;
  hn::Vec<DoubleTag> high_;
};

HWY_INLINE void end_with_zeros(float* values, std::size_t count) { StoreU(Zero(kFloats), kFloats, values + count); }

struct Kept {
  std::size_t count;
  double mass;
};

inline Kept measure(const WorkColumn& column, float threshold) {
  std::size_t count = 0;
  PreciseSum mass;
  for (std::size_t at = 0; at < column.count; at += kWidth) {
    const Floats values = Load(kFloats, column.values.data() + at);
    const FloatMask keep = Ge(values, Set(kFloats, threshold));
    count += CountTrue(kFloats, keep);
    mass.add(IfThenElseZero(keep, values));
  }
  return {count, mass.total()};
}

inline void keep_at_least(WorkColumn& column, float threshold) {
  NodeId* rows = column.rows.data();
  float* values = column.values.data();
  std::size_t count = 0;
  for (std::size_t at = 0, end = column.count; at < end; at += kWidth) {
    const Floats some = Load(kFloats, values + at);
    count += store_kept(Ge(some, Set(kFloats, threshold)), Load(kRows, rows + at), some, rows + count, values + count);
  }
  end_with_zeros(values, column.count = count);
}

// A value whose rank is near `rank`, judged from a few samples.
inline float pivot_near(const float* values, std::size_t count, std::size_t rank) {
  constexpr std::size_t kSamples = 16;
  HWY_ALIGN std::array<float, kSamples> samples;
  for (std::size_t at = 0; at < kSamples; ++at) samples[at] = values[at * count / kSamples];
  // The smallest sample that has few enough above it. The largest has none, so there is one.
  const std::size_t most_above = (rank - 1) * kSamples / count;
  float pivot = HUGE_VALF;
  for (const float sample : samples) {
    std::size_t above = 0;
    for (std::size_t at = 0; at < kSamples; at += kWidth) {
      above += CountTrue(kFloats, Gt(Load(kFloats, &samples[at]), Set(kFloats, sample)));
    }
    pivot = std::min(pivot, above <= most_above ? sample : HUGE_VALF);
  }
  return pivot;
}

// Quickselect. Each round keeps only the side of the pivot that holds the rank, which counts from 1.
inline float kth_largest(const WorkColumn& column, std::size_t rank, Array<float>& scratch) {
  float* remaining = with_room(scratch, column.count + WorkColumn::kSlack);
  const float* values = column.values.data();
  for (std::size_t count = column.count;; values = remaining) {
    const float pivot = pivot_near(values, count, rank);
    std::size_t above = 0;
    std::size_t not_below = 0;
    for (std::size_t at = 0; at < count; at += kWidth) {
      above += CountTrue(kFloats, Gt(Load(kFloats, values + at), Set(kFloats, pivot)));
      not_below += CountTrue(kFloats, Ge(Load(kFloats, values + at), Set(kFloats, pivot)));
    }
    if (rank > above && rank <= not_below) return pivot;
    const Floats low = Set(kFloats, rank <= above ? pivot : 0);
    const Floats high = Set(kFloats, rank <= above ? HUGE_VALF : pivot);
    if (rank > above) rank -= not_below;
    std::size_t kept = 0;
    for (std::size_t at = 0; at < count; at += kWidth) {
      const Floats some = Load(kFloats, values + at);
      const FloatMask keep = And(Gt(some, low), Lt(some, high));
      StoreU(compressed(some, keep), kFloats, remaining + kept);
      kept += CountTrue(kFloats, keep);
    }
    end_with_zeros(remaining, count = kept);
  }
}

inline void prune(WorkColumn& column, const Pruning& pruning, Array<float>& scratch) {
  const auto needs_recovery = [&](const Kept& kept) {
    return kept.count < pruning.recover && kept.mass < pruning.recover_mass;
  };
  const auto keep_largest = [&](std::size_t count) {
    if (column.count > count) keep_at_least(column, kth_largest(column, count, scratch));
  };
  const float cutoff = std::max(pruning.cutoff, std::numeric_limits<float>::min());
  const Kept above_cutoff = measure(column, cutoff);
  if (needs_recovery(above_cutoff)) return keep_largest(pruning.recover);
  if (above_cutoff.count < column.count) keep_at_least(column, cutoff);
  if (pruning.select == 0 || column.count <= pruning.select) return;
  const float selected = kth_largest(column, pruning.select, scratch);
  if (needs_recovery(measure(column, selected))) return keep_largest(pruning.recover);
  keep_at_least(column, selected);
}

// For values in [0, 1].
HWY_INLINE Floats power(Floats values, float exponent) {
  if (exponent == 2) return Mul(values, values);
  if (exponent == 1.5F) return Mul(values, Sqrt(values));
  const Floats logs = Log(kFloats, Max(values, Set(kFloats, std::numeric_limits<float>::min())));
  constexpr float kLogBelowSmallestFlow = -45;
  const Floats powers = Exp(kFloats, Max(Mul(logs, Set(kFloats, exponent)), Set(kFloats, kLogBelowSmallestFlow)));
  return IfThenElseZero(Gt(values, Zero(kFloats)), powers);
}

inline float finish(WorkColumn& column, const Pruning& pruning, float inflation, Array<float>& scratch) {
  if (column.count == 0) return 0;
  float* values = column.values.data();
  end_with_zeros(values, column.count);
  prune(column, pruning, scratch);
  const std::size_t count = column.count;
  if (count <= 1) {
    values[0] = 1;
    return 0;
  }

  Floats maxima = Zero(kFloats);
  for (std::size_t at = 0; at < count; at += kWidth) maxima = Max(maxima, Load(kFloats, values + at));
  // Scaled so that the largest is 1, the values can take any power without all underflowing.
  const Floats max = MaxOfLanes(kFloats, maxima);
  PreciseSum mass;
  PreciseSum shortfall;
  PreciseSum inflated_mass;
  for (std::size_t at = 0; at < count; at += kWidth) {
    const Floats scaled = Div(Load(kFloats, values + at), max);
    const Floats inflated = power(scaled, inflation);
    mass.add(scaled);
    shortfall.add(NegMulAdd(scaled, scaled, scaled));
    inflated_mass.add(inflated);
    Store(inflated, kFloats, values + at);
  }

  const Floats scale = Set(kFloats, static_cast<float>(1 / inflated_mass.total()));
  for (std::size_t at = 0; at < count; at += kWidth)
    Store(Mul(Load(kFloats, values + at), scale), kFloats, values + at);
  keep_at_least(column, std::max(kSmallestFlow, negligible_flow(pruning.faint_mass, count)));
  // With x the scaled values, max - sum of squares after normalising is sum(x - x^2) / sum(x)^2, free of cancellation.
  return static_cast<float>(shortfall.total() / (mass.total() * mass.total()) * static_cast<double>(count));
}

}  // namespace entrain::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
