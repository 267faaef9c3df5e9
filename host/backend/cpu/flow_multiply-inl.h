// The product of the matrix with one panel, a tile of rows at a time. The order of the additions depends on the matrix
// alone.
#include "backend/cpu/flow_kernels.h"
#include "backend/cpu/flow_terms-inl.h"
#include "backend/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace entrain::cpu::HWY_NAMESPACE {

// An odd number of cache lines, so that the lanes' arrays don't compete for the same sets of the cache.
inline std::size_t scalar_stride(const LaneProduct& product) { return (product.dense_rows / kLanes | 1) * kLanes; }

inline std::size_t dense_rows_in(NodeId tile, const LaneProduct& product) {
  return std::min(kTileRows, product.dense_rows - tile * kTileRows);
}

// Starts a tile from the scalar sums.
HWY_NOINLINE inline void load_scalar_sums(LaneProduct& product, NodeId tile) {
  const std::size_t stride = scalar_stride(product);
  for (std::size_t place = 0, end = dense_rows_in(tile, product); place < end; place += kWidth) {
    for (std::size_t first_lane = 0; first_lane < kLanes; first_lane += kWidth) {
      Floats block[kWidth];  // NOLINT(modernize-avoid-c-arrays)
      const float* from = product.scalar_sums.data() + first_lane * stride + tile * kTileRows + place;
      float* to = product.tile_sums.data() + place * kLanes + first_lane;
#pragma GCC unroll 16
      for (std::size_t at = 0; at < kWidth; ++at) {
        block[at] = Load(kFloats, from + at * stride);
      }
      transpose(block);
#pragma GCC unroll 16
      for (std::size_t at = 0; at < kWidth; ++at) Store(block[at], kFloats, to + at * kLanes);
    }
  }
}

// Lists the marked places and clears their marks.
inline std::size_t take_touched(std::uint8_t* touched, NodeId* places) {
  std::size_t count = 0;
  for (std::size_t first = 0; first < kTileRows; first += 64) {
    std::array<std::uint64_t, 8> words;
    std::memcpy(words.data(), touched + first, sizeof words);
    if ((words[0] | words[1] | words[2] | words[3] | words[4] | words[5] | words[6] | words[7]) == 0) continue;
    for (std::size_t at = first; at < first + 64; at += kWidth) {
      const auto marked = Gt(PromoteTo(kRows, LoadU(hn::Rebind<std::uint8_t, RowTag>(), touched + at)), Zero(kRows));
      StoreU(compressed(counting_from(at), marked), kRows, places + count);
      count += CountTrue(kRows, marked);
    }
    std::memset(touched + first, 0, sizeof words);
  }
  return count;
}

// Copies to the result those of the tile's rows that reach the floor. `place_at` gives the `count` rows to try.
template <bool kZero, class PlaceAt>
HWY_NOINLINE void keep_rows(LaneProduct& product, NodeId tile, float floor, std::size_t count,
                            const PlaceAt& place_at) {
  constexpr std::size_t kRun = 512;  // room is made for this many at a time, since few are kept
  float* sums = product.tile_sums.data();
  LaneRows& result = product.result;
  for (std::size_t at = 0; at < count;) {
    std::size_t kept = result.count;
    NodeId* kept_rows = with_room(result.rows, kept + kRun);
    float* kept_sums = with_room(result.sums, (kept + kRun) * kLanes);
    for (const std::size_t end = std::min(count, at + kRun); at < end; ++at) {
      const std::size_t place = place_at(at);
      Floats largest = Zero(kFloats);
      for (std::size_t lane = 0; lane < kLanes; lane += kWidth) {
        const Floats sum = Load(kFloats, sums + place * kLanes + lane);
        largest = Max(largest, sum);
        Store(sum, kFloats, kept_sums + kept * kLanes + lane);
        if constexpr (kZero) Store(Zero(kFloats), kFloats, sums + place * kLanes + lane);
      }
      kept_rows[kept] = (tile << kTileShift) + place;
      kept += static_cast<std::size_t>(!AllFalse(kFloats, Ge(largest, Set(kFloats, floor))));
    }
    result.count = kept;
  }
}

// Keeps what it must of the tile's touched rows, and zeroes them.
inline void drain_touched_rows(LaneProduct& product, NodeId tile, float floor) {
  std::array<NodeId, kTileRows + kWidth> places;
  const std::size_t count = take_touched(product.touched.data(), places.data());
  keep_rows<true>(product, tile, floor, count, [&](std::size_t at) { return places[at]; });
}

inline void multiply(LaneProduct& product, float floor) {
  const std::size_t term_count = product.own_terms.size() + product.shared_terms.size();
  NodeId* own_tiles = with_room(product.next_tiles, term_count + kWidth);
  NodeId* shared_tiles = std::ranges::transform(product.own_terms, own_tiles, next_tile_of<OwnTerm>).out;
  std::ranges::transform(product.shared_terms, shared_tiles, next_tile_of<SharedTerm>);
  product.result.count = 0;

  if (product.dense_rows > 0) {
    product.scalar_sums.resize(kLanes * scalar_stride(product));
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      // Zeroing just now also brings the sums into the cache, faster than scattered additions would.
      float* sums = &product.scalar_sums[lane * scalar_stride(product)];
      std::fill_n(sums, product.dense_rows, 0.0F);
      add_scalar_terms(product.scalar_terms[lane], sums);
    }
    for (NodeId tile = 0; tile * kTileRows < product.dense_rows; ++tile) {
      load_scalar_sums(product, tile);
      add_terms<false>(product.shared_terms, shared_tiles, tile, product);
      add_terms<false>(product.own_terms, own_tiles, tile, product);
      keep_rows<false>(product, tile, floor, dense_rows_in(tile, product), [](std::size_t at) { return at; });
    }
    std::fill_n(product.tile_sums.data(), dense_rows_in(0, product) * kLanes, 0.0F);
    return;
  }
  while (true) {
    NodeId tile = kNoTile;
    for (std::size_t at = 0; at < term_count; ++at) tile = std::min(tile, own_tiles[at]);
    if (tile == kNoTile) return;
    add_terms<true>(product.shared_terms, shared_tiles, tile, product);
    add_terms<true>(product.own_terms, own_tiles, tile, product);
    drain_touched_rows(product, tile, floor);
  }
}

}  // namespace entrain::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
