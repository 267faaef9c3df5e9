// The inner loops of the product of the matrix with one panel, whose columns are the lanes of a vector.
//
// An own entry of the matrix costs a load, a multiply-add and a store, of a vector or (if few lanes need it) of a
// scalar. Shared rows are a dense block: their sums stay in registers while every needed column of their panel is added
// in.
#include "backend/cpu/flow_kernels.h"
#include "backend/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace entrain::cpu::HWY_NAMESPACE {

// As many rows as keep half of the registers busy, which hides the latency of a multiply-add.
inline constexpr std::size_t kRowsAtOnce = std::max<std::size_t>(1, (kWidth == 8 ? 8 : 16) / kVectorsPerRow);

inline constexpr NodeId kNoTile = kNoNode;

// Terms are too short for the processor to see them as streams. So the start of a later one is asked for before each,
// and the rest of it during.
inline constexpr std::size_t kPrefetchedEntries = 48;

HWY_INLINE void prefetch_entries(const NodeId* rows, const float* values) {
  for (std::size_t at = 0; at < kPrefetchedEntries; at += 16) {
    prefetch(rows + at);
    prefetch(values + at);
  }
}

HWY_INLINE void prefetch_further(const NodeId* rows, const float* values, std::size_t done) {
  prefetch(rows + kPrefetchedEntries + done);
  prefetch(values + kPrefetchedEntries + done);
}

// Adds kCount rows, from `first`, of a term. `places` says where in the tile their sums are.
template <std::size_t kCount, class Place>
HWY_INLINE void add_shared_rows(const SharedTerm& term, std::size_t first, float* sums, const Place& place) {
  Floats block[kCount][kVectorsPerRow];  // NOLINT(modernize-avoid-c-arrays): std::array would drop the alignment
#pragma GCC unroll 16
  for (std::size_t row = 0; row < kCount; ++row) {
#pragma GCC unroll 4
    for (std::size_t part = 0; part < kVectorsPerRow; ++part) {
      block[row][part] = Load(kFloats, sums + place(first + row) * kLanes + part * kWidth);
    }
  }
  std::size_t source = 0;
  do {
    const float* values = term.values + term.lanes[source] * term.column_stride + first;
    prefetch(values + 48);
#pragma GCC unroll 16
    for (std::size_t row = 0; row < kCount; ++row) {
      const Floats value = Set(kFloats, values[row]);
#pragma GCC unroll 4
      for (std::size_t part = 0; part < kVectorsPerRow; ++part) {
        const Floats factor = Load(kFloats, term.factors + source * kLanes + part * kWidth);
        block[row][part] = MulAdd(value, factor, block[row][part]);
      }
    }
  } while (++source < term.lane_count);
  std::atomic_signal_fence(std::memory_order_seq_cst);  // recomputing the places is cheaper than spilling them
#pragma GCC unroll 16
  for (std::size_t row = 0; row < kCount; ++row) {
#pragma GCC unroll 4
    for (std::size_t part = 0; part < kVectorsPerRow; ++part) {
      Store(block[row][part], kFloats, sums + place(first + row) * kLanes + part * kWidth);
    }
  }
}

template <bool kMark>
HWY_INLINE void add_term(SharedTerm& term, const SharedTerm& later, NodeId tile_start, float* sums,
                         std::uint8_t* touched) {
  const NodeId* rows = term.rows;
  const NodeId* end = term.end;
  if (end[-1] - tile_start >= kTileRows) {
    // Branch-free, so that only the last turn is mispredicted.
    for (end = rows; end + 8 < term.end && end[7] - tile_start < kTileRows;) end += 8;
    const NodeId* start = end;
    for (std::size_t at = 0; at < 8; ++at)
      end += static_cast<std::size_t>(*std::min(start + at, term.end - 1) - tile_start < kTileRows);
  }
  const std::size_t count = end - rows;
  std::size_t first = 0;
  for (; first + kRowsAtOnce <= count; first += kRowsAtOnce) {
    prefetch_further(later.rows, later.values + later.lanes[0] * later.column_stride, first);
    add_shared_rows<kRowsAtOnce>(term, first, sums,
                                 [&](std::size_t at) -> std::size_t { return rows[at] - tile_start; });
  }
  constexpr std::size_t kLastRows = std::min(kValueSlack, kRowsAtOnce);
  for (; first < count; first += kLastRows) {
    std::array<std::size_t, kLastRows> places;
    for (std::size_t at = 0; at < kLastRows; ++at) {
      const NodeId place = rows[std::min(first + at, count - 1)] - tile_start;
      places[at] = first + at < count ? place : kTileRows;
    }
    add_shared_rows<kLastRows>(term, first, sums, [&](std::size_t at) { return places[at - first]; });
  }
  if constexpr (kMark) {
    for (std::size_t at = 0; at < count; ++at) touched[rows[at] - tile_start] = 1;
  }
  term.rows += count;
  term.values += count;
}

template <bool kMark>
HWY_INLINE void add_term(OwnTerm& term, const OwnTerm& later, NodeId tile_start, float* sums, std::uint8_t* touched) {
  Floats factors[kVectorsPerRow];  // NOLINT(modernize-avoid-c-arrays)
  for (std::size_t part = 0; part < kVectorsPerRow; ++part) factors[part] = Load(kFloats, term.factors + part * kWidth);
  const NodeId* rows = term.rows;
  const float* values = term.values;
  const std::size_t count = term.end - rows;
  const auto add = [&](std::size_t at) HWY_ATTR {
    const std::size_t place = rows[at] - tile_start;
    const Floats value = Set(kFloats, values[at]);
#pragma GCC unroll 4
    for (std::size_t part = 0; part < kVectorsPerRow; ++part) {
      float* sum = sums + place * kLanes + part * kWidth;
      Store(MulAdd(value, factors[part], Load(kFloats, sum)), kFloats, sum);  // NOLINT(modernize-avoid-c-arrays)
    }
    if constexpr (kMark) touched[place] = 1;
  };
  std::size_t at = 0;
  for (; at + 4 <= count && rows[at + 3] - tile_start < kTileRows; at += 4) {
    prefetch_further(later.rows, later.values, at);
    add(at);
    add(at + 1);
    add(at + 2);
    add(at + 3);
  }
  for (; at < count && rows[at] - tile_start < kTileRows; ++at) add(at);
  term.rows += at;
  term.values += at;
}

HWY_INLINE float multiply_add(float a, float b, float sum) {
  return HWY_NATIVE_FMA ? std::fma(a, b, sum) : a * b + sum;
}

HWY_INLINE void prefetch_entries(const OwnTerm& term) {
  prefetch_entries(term.rows, term.values);
  prefetch(term.factors);
}

HWY_INLINE void prefetch_entries(const SharedTerm& term) {
  prefetch_entries(term.rows, term.values + term.lanes[0] * term.column_stride);
  prefetch(term.end - 1);
  for (std::size_t source = 0; source < term.lane_count; ++source) {
    prefetch(term.values + term.lanes[source] * term.column_stride);
    prefetch(term.values + term.lanes[source] * term.column_stride + 16);
    prefetch(term.factors + source * kLanes);
  }
}

template <class Term>
NodeId next_tile_of(const Term& term) {
  return term.rows == term.end ? kNoTile : *term.rows >> kTileShift;
}

// Adds what the terms have in this tile. `next_tiles` has the tile that each is waiting for.
template <bool kMark, class Term>
HWY_NOINLINE void add_terms(std::vector<Term>& terms, NodeId* next_tiles, NodeId tile, LaneProduct& product) {
  NodeId* due = with_room(product.due_terms, terms.size() + kWidth);
  std::size_t due_count = 0;
  for (std::size_t at = 0; at < terms.size(); at += kWidth) {
    const auto is_due = And(Eq(LoadU(kRows, next_tiles + at), Set(kRows, tile)), FirstN(kRows, terms.size() - at));
    StoreU(compressed(counting_from(at), is_due), kRows, due + due_count);
    due_count += CountTrue(kRows, is_due);
  }
  constexpr std::size_t kAhead = std::is_same_v<Term, OwnTerm> ? 3 : 1;
  for (std::size_t at = 0; at < due_count; ++at) {
    if (at + 2 * kAhead < due_count) prefetch(&terms[due[at + 2 * kAhead]]);
    const Term later = terms[due[std::min(at + kAhead, due_count - 1)]];
    prefetch_entries(later);
    Term& term = terms[due[at]];
    add_term<kMark>(term, later, tile << kTileShift, product.tile_sums.data(), product.touched.data());
    next_tiles[due[at]] = next_tile_of(term);
  }
}

HWY_NOINLINE inline void add_scalar_terms(const std::vector<ScalarTerm>& terms, float* sums) {
  for (std::size_t next = 0; next < terms.size(); ++next) {
    const Entries later = terms[std::min(next + 1, terms.size() - 1)].entries;
    prefetch_entries(later.rows, later.values);
    const auto [rows, values, count] = terms[next].entries;
    const float factor = terms[next].factor;
    std::size_t at = 0;
    // A term's rows are distinct, so a batch can load all its sums before it stores any.
    constexpr std::size_t kBatch = 8;
    for (; at + kBatch <= count; at += kBatch) {
      prefetch_further(later.rows, later.values, at);
      std::array<std::size_t, kBatch> places;
      std::array<float, kBatch> updated;
      for (std::size_t each = 0; each < kBatch; ++each) {
        places[each] = rows[at + each];
        updated[each] = multiply_add(values[at + each], factor, sums[places[each]]);
      }
      for (std::size_t each = 0; each < kBatch; ++each) sums[places[each]] = updated[each];
    }
    for (; at < count; ++at) sums[rows[at]] = multiply_add(values[at], factor, sums[rows[at]]);
  }
}

}  // namespace entrain::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
