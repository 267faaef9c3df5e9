// Where a column's products are summed: a window of rows that are indexed directly, and a hash table for the rest.
// After renumbering most products land near the column's own node, so the window spares most of them the probing.
#pragma once

#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"

namespace entrain::gpu {

template <class Arithmetic>
class Table {
 public:
  using Sum = typename Arithmetic::Sum;

  // The memory in which a column's table can't fill.
  __device__ static std::uint64_t ample_words(const ColumnPlan& plan) {
    return min(whole_quads(plan.row_count) * kSumWords, ample_slots(plan) * kSlotWords);
  }

  // `memory` is aligned to 16 bytes, and `words` is a multiple of 4.
  __device__ Table(std::uint32_t* memory, std::uint64_t words, const ColumnPlan& plan, NodeId column)
      : sums_(reinterpret_cast<Sum*>(memory)), window_start_(plan.first_row) {
    const bool range_fits = whole_quads(plan.row_count) * kSumWords <= words;
    const bool hash_fits = ample_slots(plan) * kSlotWords <= words;
    // Reading out a sparse window costs more than probing would.
    if (range_fits && (!hash_fits || plan.row_count <= 4 * ample_slots(plan))) {
      window_ = static_cast<std::uint32_t>(whole_quads(plan.row_count));
    } else if (hash_fits) {
      hashed_ = static_cast<std::uint32_t>(ample_slots(plan));
    } else {
      window_ = static_cast<std::uint32_t>(words) / 3 / kSumWords / 4 * 4;
      hashed_ = (static_cast<std::uint32_t>(words) - window_ * kSumWords) / kSlotWords / 4 * 4;
      // Each thread may add one key past the limit before it notices, and a probe needs an empty slot to stop at.
      most_keys_ = min(hashed_ / 4 * 3, hashed_ - blockDim.x - 1);
      window_start_ =
          min(max(column, plan.first_row + window_ / 2) - window_ / 2, plan.first_row + plan.row_count - window_);
    }
    keys_ = reinterpret_cast<NodeId*>(sums_ + slots());
  }

  __device__ std::uint32_t slots() const { return window_ + hashed_; }
  __device__ uint4 four_units(std::uint32_t slot) const { return Arithmetic::four_units(sums_ + slot); }
  __device__ NodeId row(std::uint32_t slot) const {
    return slot < window_ ? window_start_ + slot : keys_[slot - window_] - 1;
  }

  // Returns false if the column has too many distinct rows, which doesn't depend on the order they came in.
  template <class Team>
  __device__ bool sum_products(const Team& team, const Step& step, const ColumnPlan& plan, NodeId column) {
    const std::uint64_t quads = (std::uint64_t{slots()} * kSumWords + hashed_) / 4;
    for (std::uint32_t at = team.rank(); at < quads; at += team.size()) reinterpret_cast<uint4*>(sums_)[at] = uint4{};
    if (team.rank() == 0) team.space.counter = 0;
    team.sync();
    if (hashed_ == 0) {
      add_sources<false>(team, step, plan, column);
    } else {
      add_sources<true>(team, step, plan, column);
    }
    team.sync();
    const bool fitted = team.space.counter <= most_keys_;
    team.sync();
    return fitted;
  }

 private:
  static constexpr std::uint32_t kSumWords = sizeof(Sum) / 4;
  static constexpr std::uint32_t kSlotWords = kSumWords + 1;
  static constexpr std::uint32_t kCannotFill = ~std::uint32_t{0};

  __device__ static std::uint64_t whole_quads(std::uint64_t count) { return (count + 3) / 4 * 4; }
  __device__ static std::uint64_t ample_slots(const ColumnPlan& plan) { return whole_quads(2 * plan.products); }

  // A few threads share each source column: more of them, the longer the sources are.
  template <bool kHashed, class Team>
  __device__ void add_sources(const Team& team, const Step& step, const ColumnPlan& plan, NodeId column) {
    const ColumnSpan factors = step.right.columns[column];
    unsigned shift = 0;
    while ((1U << shift) < team.size() && (std::uint64_t{factors.length} << (shift + 1)) <= team.size()) ++shift;
    while (shift < 5 && (std::uint64_t{factors.length} << (shift + 2)) <= plan.products) ++shift;
    const unsigned sharers = 1U << shift;

    for (std::uint32_t at = team.rank() >> shift; at < factors.length; at += team.size() >> shift) {
      const Entry hop = step.right.entries[factors.start + at];
      if (is_negligible(hop.value)) continue;
      const auto factor = Arithmetic::factor(hop.value);
      const ColumnSpan source = step.left.columns[hop.row];
      const Entry* entries = step.left.entries + source.start;
      std::uint32_t each = team.rank() % sharers;
      if constexpr (!kHashed) {
        // Four loads in flight hide some of their latency.
        for (; each + 3 * sharers < source.length; each += 4 * sharers) {
          const Entry* next = entries + each;
          const Entry batch[] = {next[0], next[sharers], next[2 * sharers], next[3 * sharers]};
          for (const Entry& entry : batch)
            atomicAdd(&sums_[entry.row - window_start_], Arithmetic::product(entry.value, factor));
        }
      }
#pragma unroll 1
      for (; each < source.length; each += sharers) {
        const Entry entry = entries[each];
        const Sum product = Arithmetic::product(entry.value, factor);
        std::uint32_t slot = entry.row - window_start_;
        if (kHashed && slot >= window_) {
          if (product == 0) continue;
          if (!claim_slot(entry.row, team.space.counter, slot)) return;
        }
        atomicAdd(&sums_[slot], product);
      }
      if (kHashed && most_keys_ != kCannotFill && atomicOr(&team.space.counter, 0) > most_keys_) return;
    }
  }

  // A key is its row + 1, so that 0 is an empty slot.
  __device__ bool claim_slot(NodeId row, std::uint32_t& key_count, std::uint32_t& slot) {
    std::uint32_t at = __umulhi(row * 0x9e3779b1U, hashed_);
    NodeId found = atomicCAS(&keys_[at], 0, row + 1);
    while (found != 0 && found != row + 1) {
      at = at + 1 == hashed_ ? 0 : at + 1;
      found = atomicCAS(&keys_[at], 0, row + 1);
    }
    slot = window_ + at;
    return found != 0 || most_keys_ == kCannotFill || atomicAdd(&key_count, 1) < most_keys_;
  }

  Sum* sums_;
  NodeId* keys_;
  NodeId window_start_;
  std::uint32_t window_ = 0;
  std::uint32_t hashed_ = 0;
  std::uint32_t most_keys_ = kCannotFill;
};

}  // namespace entrain::gpu
