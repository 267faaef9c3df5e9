// Where products are summed: a window of rows that are indexed directly, and a hash table for the rest. After
// renumbering most products land near the column's own node, so the window spares most of them the probing.
#pragma once

#include "cuda/fixed_point.cuh"
#include "cuda/groups.cuh"

namespace entrain::gpu {

// A slot has a sum for each of kColumns columns.
template <class Arithmetic, unsigned kColumns = 1>
class Table {
 public:
  using Sum = typename Arithmetic::Sum;

  // One column's sums, as pruning reads them.
  struct Column {
    const Table& table;
    const Sum* sums;

    __device__ std::uint32_t slots() const { return table.slots(); }
    __device__ uint4 four_units(std::uint32_t slot) const { return Arithmetic::four_units(sums + slot); }
    __device__ NodeId row(std::uint32_t slot) const {
      return slot < table.window_ ? table.window_start_ + slot : table.keys_[slot - table.window_] - 1;
    }
  };

  // The memory in which a table can't fill.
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
      most_keys_ = hashed_ / 4 * 3;
      window_start_ =
          min(max(column, plan.first_row + window_ / 2) - window_ / 2, plan.first_row + plan.row_count - window_);
    }
    keys_ = reinterpret_cast<NodeId*>(sums_ + kColumns * slots());
  }

  __device__ std::uint32_t slots() const { return window_ + hashed_; }
  __device__ bool is_direct() const { return hashed_ == 0; }
  __device__ std::uint32_t most_keys() const { return most_keys_; }
  __device__ Sum* sums(unsigned column = 0) const { return sums_ + column * slots(); }
  __device__ Column column(unsigned index = 0) const { return {*this, sums(index)}; }

  template <class Team>
  __device__ void clear(const Team& team) const {
    const auto quads = static_cast<std::uint32_t>((std::uint64_t{slots()} * kSumWords + hashed_) / 4);
#pragma unroll 1
    for (std::uint32_t at = team.rank(); at < quads; at += team.size()) reinterpret_cast<uint4*>(sums_)[at] = uint4{};
  }

  __device__ std::uint32_t direct_slot(NodeId row) const { return row - window_start_; }

  // False once `key_count` is past most_keys(). Whether it gets there doesn't depend on the order of the rows.
  __device__ bool find_slot(NodeId row, std::uint32_t& key_count, std::uint32_t& slot) const {
    slot = direct_slot(row);
    if (slot < window_) return true;
    // A key is its row + 1, so that 0 is an empty slot.
    std::uint32_t at = __umulhi(row * 0x9e3779b1U, hashed_);
    NodeId found = atomicCAS(&keys_[at], 0, row + 1);
    while (found != 0 && found != row + 1) {
      at = at + 1 == hashed_ ? 0 : at + 1;
      if (at % 16 == 0 && atomicOr(&key_count, 0) > most_keys_) return false;  // there may be no empty slot left
      found = atomicCAS(&keys_[at], 0, row + 1);
    }
    slot = window_ + at;
    return found != 0 || most_keys_ == kCannotFill || atomicAdd(&key_count, 1) < most_keys_;
  }

 private:
  static constexpr std::uint32_t kSumWords = kColumns * sizeof(Sum) / 4;
  static constexpr std::uint32_t kSlotWords = kSumWords + 1;
  static constexpr std::uint32_t kCannotFill = ~std::uint32_t{0};

  __device__ static std::uint64_t whole_quads(std::uint64_t count) { return (count + 3) / 4 * 4; }
  __device__ static std::uint64_t ample_slots(const ColumnPlan& plan) { return whole_quads(plan.products * 3 / 2 + 1); }

  Sum* sums_;
  NodeId* keys_;
  NodeId window_start_;
  std::uint32_t window_ = 0;
  std::uint32_t hashed_ = 0;
  std::uint32_t most_keys_ = kCannotFill;
};

}  // namespace entrain::gpu
