// The vector types that the kernels share. Like every "-inl.h" file, this is compiled once for each instruction set,
// which is why it has Highway's toggling guard.
#if defined(ENTRAIN_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef ENTRAIN_LANES_INL_H
#undef ENTRAIN_LANES_INL_H
#else
#define ENTRAIN_LANES_INL_H
#endif

#include <hwy/highway.h>

#include "backend/cpu/panel.h"

HWY_BEFORE_NAMESPACE();
namespace entrain::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kLanes>;
using RowTag = hn::Rebind<NodeId, FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Rows = hn::Vec<RowTag>;
using FloatMask = hn::Mask<FloatTag>;

inline constexpr FloatTag kFloats;
inline constexpr RowTag kRows;
inline constexpr std::size_t kWidth = hn::MaxLanes(kFloats);
inline constexpr std::size_t kVectorsPerRow = kLanes / kWidth;

// Iota with a variable start goes through memory lane by lane, and the load then stalls.
HWY_INLINE Rows counting_from(std::size_t first) { return Add(Iota(kRows, 0), Set(kRows, first)); }

// Of a square of kWidth vectors.
HWY_INLINE void transpose(Floats* block) {
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 4
  for (std::size_t round = 1; round < kWidth; round *= 2) {
    Floats next[kWidth];  // NOLINT(modernize-avoid-c-arrays)
#pragma GCC unroll 8
    for (std::size_t pair = 0; pair < kWidth / 2; ++pair) {
      next[pair] = ConcatEven(kFloats, block[2 * pair + 1], block[2 * pair]);
      next[kWidth / 2 + pair] = ConcatOdd(kFloats, block[2 * pair + 1], block[2 * pair]);
    }
#pragma GCC unroll 16
    for (std::size_t at = 0; at < kWidth; ++at) block[at] = next[at];
  }
#else
  (void)block;
#endif
}

#if HWY_TARGET == HWY_AVX2
// For each mask, the lanes that it chooses, a byte each.
inline constexpr auto kChosenLanes = [] {
  std::array<std::array<std::uint8_t, kWidth>, 1 << kWidth> table{};
  for (std::size_t mask = 0; mask < table.size(); ++mask) {
    for (std::size_t lane = 0, count = 0; lane < kWidth; ++lane) {
      if ((mask >> lane & 1) != 0) table[mask][count++] = lane;
    }
  }
  return table;
}();
#endif

// The chosen lanes first. For AVX2, Highway 1.0's Compress has a local table that GCC copies on every call.
template <class Vector, class Mask>
HWY_INLINE Vector compressed(Vector vector, Mask keep) {
#if HWY_TARGET == HWY_AVX2
  const hn::DFromV<Vector> tag;
  std::array<std::uint8_t, 8> bits;
  StoreMaskBits(tag, keep, bits.data());
  const Rows lanes = PromoteTo(kRows, LoadU(hn::Rebind<std::uint8_t, RowTag>(), kChosenLanes[bits[0]].data()));
  return TableLookupLanes(vector, IndicesFromVec(tag, lanes));
#else
  return Compress(vector, keep);
#endif
}

// Writes the chosen entries side by side, and junk for the rest of a vector. Returns how many were chosen.
// (CompressStore writes no junk, but AMD's processors take a hundred cycles over it.)
HWY_INLINE std::size_t store_kept(FloatMask keep, Rows rows, Floats values, NodeId* row_out, float* value_out) {
  StoreU(compressed(rows, RebindMask(kRows, keep)), kRows, row_out);
  StoreU(compressed(values, keep), kFloats, value_out);
  return CountTrue(kFloats, keep);
}

}  // namespace entrain::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
