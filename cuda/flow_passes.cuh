// One pass of a block over the products that fall in a range of rows.
#pragma once

#include "cuda/flow_table.cuh"

namespace entrain::gpu {

// Whole warps of a block: all of them, or those of one of a panel's columns.
struct Crew {
  unsigned thread;
  unsigned threads;

  __device__ unsigned rank() const { return thread; }
  __device__ unsigned size() const { return threads; }
};

// A column's sums in shared memory. Left to itself, the compiler works their address out again for every product.
class SharedSums {
 public:
  __device__ SharedSums(const std::uint32_t* sums, NodeId origin)
      : address_(static_cast<std::uint32_t>(__cvta_generic_to_shared(sums)) - 4 * origin) {}

  __device__ void add(std::uint32_t slot, float value, float factor) const {
    std::uint32_t address = 0;
    asm("mad.lo.u32 %0, %1, 4, %2;" : "=r"(address) : "r"(slot), "r"(address_));
    asm volatile("red.shared.add.u32 [%0], %1;" ::"r"(address), "r"(RoundedProducts::product(value, factor)));
  }

 private:
  std::uint32_t address_;
};

// Some of a source's entries, with a word that says what to multiply them by.
struct Run {
  Count start = 0;
  std::uint32_t count = 0;
  std::uint32_t tag = 0;
};

struct Pass {
  NodeId first_row;
  NodeId row_count;
  // The edges of the buckets that hold those rows, or 0 and kNoNode where no product lies beyond.
  NodeId low;
  NodeId high;
  bool is_exact;  // those buckets have no other products

  // Of the source's strong entries, or else its faint ones.
  __device__ Run run_of(const MatrixView& matrix, NodeId source, bool strong, std::uint32_t tag) const {
    const ColumnSpan span = matrix.columns[source];
    const Entry* entries = matrix.entries + span.start;
    std::uint32_t begin = strong ? 0 : span.strong;
    std::uint32_t end = strong ? span.strong : span.length;
    if (low != 0) begin = first_from(low, entries, begin, end);
    if (high != kNoNode) end = first_from(high, entries, begin, end);
    return {span.start + begin, end - begin, tag};
  }

 private:
  __device__ static std::uint32_t first_from(NodeId row, const Entry* entries, std::uint32_t begin, std::uint32_t end) {
    while (begin < end) {
      const std::uint32_t middle = (begin + end) / 2;
      const bool is_below = entries[middle].row < row;
      begin = is_below ? middle + 1 : begin;
      end = is_below ? end : middle;
    }
    return begin;
  }
};

// Each lane finds a run by run_at(index). It takes a short one alone, and the warp takes the others in turn.
// adder_of(tag) adds an entry, and is false once the table is full.
template <unsigned kLoadsInFlight, class RunAt, class AdderOf>
__device__ void add_runs(const Crew& crew, const Entry* entries, std::uint32_t runs, const RunAt& run_at,
                         const AdderOf& adder_of) {
  constexpr std::uint32_t kShortRun = 8;
  const unsigned warps = crew.size() / kWarpSize;
  bool has_room = true;
  // Long runs lie side by side, so they are dealt round the warps.
  for (std::uint32_t first = crew.rank() / kWarpSize; first < runs; first += crew.size()) {
    const std::uint32_t index = first + lane() * warps;
    const Run own = index < runs ? run_at(index) : Run{};
    const Entry* own_entries = entries + own.start;
    if (own.count - 1 < kShortRun) {
      const auto add = adder_of(own.tag);
#pragma unroll 1
      for (std::uint32_t at = 0; at < own.count && has_room; ++at) has_room = add(own_entries[at]);
    }
    for (unsigned waiting = __ballot_sync(kAllLanes, own.count > kShortRun); waiting != 0;) {
      const int owner = 31 - __clz(waiting);
      waiting ^= 1U << owner;
      const Entry* next = entries + __shfl_sync(kAllLanes, own.start, owner) + lane();
      auto left = static_cast<int>(__shfl_sync(kAllLanes, own.count, owner));
      const auto add = adder_of(__shfl_sync(kAllLanes, own.tag, owner));
#pragma unroll 1
      for (; left >= kLoadsInFlight * kWarpSize; left -= kLoadsInFlight * kWarpSize) {
        Entry loaded[kLoadsInFlight];
#pragma unroll
        for (Entry& entry : loaded) entry = load_entry(next), next += kWarpSize;
#pragma unroll
        for (const Entry& entry : loaded) has_room = has_room && add(entry);
      }
      left -= static_cast<int>(lane());
#pragma unroll
      for (int at = 0; at < kLoadsInFlight * kWarpSize; at += kWarpSize) {
        if (left <= at) break;
        has_room = has_room && add(load_entry(next + at));
      }
    }
    if (__any_sync(kAllLanes, !has_room)) return;
  }
}

// Calls work(origin, with_slot), where with_slot(row, use) calls use(origin + slot) if the pass has that row, and is
// false once the table is full. The usual pass needs no test at all, and with its window's start as the origin no
// subtraction.
template <class SharedTable, class Work>
__device__ void with_slots_of(const SharedTable& table, const Pass& pass, std::uint32_t& key_count, const Work& work) {
  if (table.is_direct() && pass.is_exact) {
    return work(pass.first_row, [&](NodeId row, const auto& use) { return use(row), true; });
  }
  work(0, [&](NodeId row, const auto& use) {
    std::uint32_t slot = 0;
    if (row - pass.first_row >= pass.row_count) return true;
    return table.find_slot(row, key_count, slot) && (use(slot), true);
  });
}

// The products of one column's factors, but for those whose source is_shared().
template <class IsShared, class WithSlot>
__device__ void add_own_products(const Crew& crew, const Step& step, const Pass& pass, ColumnSpan factors,
                                 SharedSums sums, const IsShared& is_shared, const WithSlot& with_slot) {
  // Every factor takes its source's strong entries. The strong factors then come again for the faint ones.
  const auto run_at = [&](std::uint32_t index) {
    const bool strong = index < factors.length;
    const Entry hop = load_entry(step.right.entries + factors.start + (strong ? index : index - factors.length));
    if (is_negligible(hop.value) || is_shared(hop.row)) return Run{};
    return pass.run_of(step.left, hop.row, strong, __float_as_uint(RoundedProducts::factor(hop.value)));
  };
  add_runs<4>(crew, step.left.entries, factors.length + factors.strong, run_at, [&](std::uint32_t tag) {
    return [&, factor = __uint_as_float(tag)](Entry entry) {
      return with_slot(entry.row, [&](std::uint32_t slot) { sums.add(slot, entry.value, factor); });
    };
  });
}

// The sources that several of a panel's columns need, each loaded once for all of them. A source has one possible
// place here. If another took it, the columns load that source on their own, which gives the same sums.
struct SharedSources {
  static constexpr unsigned kPlaces = 1024;
  static_assert(kPanelWidth == 4);

  float4 factors[kPlaces];  // negative if faint
  NodeId keys[kPlaces];     // the source + 1

  __device__ bool has(NodeId source) const { return keys[source % kPlaces] == source + 1; }

  // By the whole block, each crew with its own column.
  __device__ void gather(const Crew& crew, unsigned member, const Step& step, ColumnSpan own) {
    for (unsigned place = threadIdx.x; place < kPlaces; place += blockDim.x) factors[place] = {}, keys[place] = 0;
    __syncthreads();
    for (std::uint32_t at = crew.rank(); at < own.length; at += crew.size()) {
      const Entry hop = load_entry(step.right.entries + own.start + at);
      if (is_negligible(hop.value)) continue;
      const NodeId found = atomicCAS(&keys[hop.row % kPlaces], 0, hop.row + 1);
      if (found != 0 && found != hop.row + 1) continue;
      (&factors[hop.row % kPlaces].x)[member] = RoundedProducts::factor(at < own.strong ? hop.value : -hop.value);
    }
    __syncthreads();
    for (unsigned place = threadIdx.x; place < kPlaces; place += blockDim.x) {
      const float4 all = factors[place];
      if ((all.x != 0) + (all.y != 0) + (all.z != 0) + (all.w != 0) < 2) keys[place] = 0;
    }
  }

  template <class SumsOf, class WithSlot>
  __device__ void add_products(const Step& step, const Pass& pass, const SumsOf& sums_of,
                               const WithSlot& with_slot) const {
    const SharedSums sums[] = {sums_of(0), sums_of(1), sums_of(2), sums_of(3)};
    const auto run_at = [&](std::uint32_t index) {
      const bool strong = index < kPlaces;
      const NodeId key = keys[index % kPlaces];
      const float4 all = factors[index % kPlaces];
      if (key == 0 || (!strong && fmaxf(fmaxf(all.x, all.y), fmaxf(all.z, all.w)) <= 0)) return Run{};
      return pass.run_of(step.left, key - 1, strong, index);
    };
    add_runs<4>({threadIdx.x, blockDim.x}, step.left.entries, 2 * kPlaces, run_at, [&](std::uint32_t index) {
      float4 all = factors[index % kPlaces];
      // A negative product becomes 0 units, which leaves out faint times faint.
      if (index < kPlaces) all = {fabsf(all.x), fabsf(all.y), fabsf(all.z), fabsf(all.w)};
      return [&, all](Entry entry) {
        return with_slot(entry.row, [&](std::uint32_t slot) {
          sums[0].add(slot, entry.value, all.x);
          sums[1].add(slot, entry.value, all.y);
          sums[2].add(slot, entry.value, all.z);
          sums[3].add(slot, entry.value, all.w);
        });
      };
    });
  }
};

}  // namespace entrain::gpu
