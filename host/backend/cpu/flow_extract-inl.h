// From a panel's sums, which lie row by row, to its columns. Most sums are too small to survive pruning, so a first
// pass finds for each lane a floor that no survivor is below, and only the rows that reach a floor are transposed.
#include "backend/cpu/flow_kernels.h"
#include "backend/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace entrain::cpu::HWY_NAMESPACE {

inline Floats find_floors(const float* sums, std::size_t row_count, const Pruning& pruning) {
  Floats levels[kFloorLevels.size()];  // NOLINT(modernize-avoid-c-arrays)
  Rows counts[kFloorLevels.size()];    // NOLINT(modernize-avoid-c-arrays)
  for (std::size_t at = 0; at < kFloorLevels.size(); ++at) {
    levels[at] = Set(kFloats, floor_at(at, pruning));
    counts[at] = Zero(kRows);
  }
  Floats mass = Zero(kFloats);
  for (std::size_t row = 0; row < row_count; ++row) {
    const Floats sum = Load(kFloats, sums + row * kLanes);
    mass = Add(mass, IfThenElseZero(Ge(sum, levels[0]), sum));
#pragma GCC unroll 8
    for (std::size_t at = 0; at < kFloorLevels.size(); ++at) {
      counts[at] = IfThenElse(RebindMask(kRows, Ge(sum, levels[at])), Add(counts[at], Set(kRows, 1)), counts[at]);
    }
  }
  Floats floors = Set(kFloats, kBelowEveryProduct);
  for (std::size_t at = kFloorLevels.size(); at-- > 0;) {
    floors = IfThenElse(RebindMask(kFloats, Lt(counts[at], Set(kRows, pruning.recover))), floors, levels[at]);
  }
  // The margin leaves a close call to the exact sum that pruning takes.
  constexpr float kMargin = 1e-3F;
  return IfThenElse(Gt(mass, Set(kFloats, pruning.recover_mass + kMargin)), levels[0], floors);
}

// Does the kWidth lanes that start at `sums` and `columns`.
inline void extract_lanes(const float* sums, std::span<const NodeId> rows, Floats floors, WorkColumn* columns) {
  HWY_ALIGN std::array<float, kWidth> floor_of;
  Store(floors, kFloats, floor_of.data());
  for (std::size_t lane = 0; lane < kWidth; ++lane) columns[lane].count = 0;

  constexpr std::size_t kStaged = 256;
  HWY_ALIGN std::array<float, (kStaged + kWidth) * kWidth> staged_sums;
  HWY_ALIGN std::array<NodeId, kStaged + kWidth> staged_rows;
  for (std::size_t next = 0; next < rows.size();) {
    std::size_t staged = 0;
    for (; staged < kStaged && next < rows.size(); ++next) {
      staged_rows[staged] = rows[next];
      const Floats sum = Load(kFloats, sums + next * kLanes);
      Store(sum, kFloats, &staged_sums[staged * kWidth]);
      staged += static_cast<std::size_t>(!AllFalse(kFloats, Ge(sum, floors)));
    }
    for (; staged % kWidth != 0; ++staged) {
      staged_rows[staged] = 0;
      Store(Zero(kFloats), kFloats, &staged_sums[staged * kWidth]);
    }

    for (std::size_t first = 0; first < staged; first += kWidth) {
      Floats block[kWidth];  // NOLINT(modernize-avoid-c-arrays)
      float* square = &staged_sums[first * kWidth];
#pragma GCC unroll 16
      for (std::size_t at = 0; at < kWidth; ++at) block[at] = Load(kFloats, square + at * kWidth);
      transpose(block);
#pragma GCC unroll 16
      for (std::size_t at = 0; at < kWidth; ++at) Store(block[at], kFloats, square + at * kWidth);
    }

    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      WorkColumn& column = columns[lane];
      column.make_room(column.count + staged);
      NodeId* kept_rows = column.rows.data();
      float* kept_values = column.values.data();
      std::size_t count = column.count;
      const Floats floor = Set(kFloats, floor_of[lane]);
      for (std::size_t first = 0; first < staged; first += kWidth) {
        const Floats values = Load(kFloats, &staged_sums[(first + lane) * kWidth]);
        count += store_kept(Ge(values, floor), Load(kRows, &staged_rows[first]), values, kept_rows + count,
                            kept_values + count);
      }
      column.count = count;
    }
  }
}

inline bool extract(LaneRows& product, float floor, const Pruning& pruning, WorkColumns& columns) {
  for (std::size_t lane = 0; lane < kLanes; lane += kWidth) {
    const float* sums = product.sums.data() + lane;
    const Floats floors = find_floors(sums, product.count, pruning);
    if (!AllFalse(kFloats, Lt(floors, Set(kFloats, floor)))) return false;
    extract_lanes(sums, {product.rows.data(), product.count}, floors, &columns[lane]);
  }
  return true;
}

}  // namespace entrain::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
