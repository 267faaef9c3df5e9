// The CPU's flow matrix is a row of panels, each of kLanes neighbouring columns.
//
// After renumbering, neighbouring columns have many rows in common. A panel lists those "shared" rows once, and every
// column stores a value for each, zero or not. That halves their memory and makes them a dense block to multiply.
// What is left over are each column's "own" entries.
//
// After an inflation most entries are "faint" (see Pruning::faint_mass): the product of two changes no flow that
// matters. Each list has its "strong" entries first, so that those products can be left out.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "graph/csr.h"
#include "support/arena.h"

namespace entrain::cpu {

inline constexpr std::size_t kLanes = 16;
using LaneSet = std::uint16_t;
inline constexpr LaneSet kEveryLane = 0xffff;

constexpr bool has_lane(LaneSet lanes, std::size_t lane) { return (lanes >> lane & 1) != 0; }

// A product is summed one tile of rows at a time, so that the sums stay in the second-level cache. Every list of rows
// is therefore in ascending order of tile, within its strong part and within its faint part.
inline constexpr int kTileShift = 13;
inline constexpr std::size_t kTileRows = std::size_t{1} << kTileShift;

// The dense kernel may read this many values past a column's shared ones. They are finite.
inline constexpr std::size_t kValueSlack = 8;

// Some of a column's entries.
struct Entries {
  const NodeId* rows = nullptr;
  const float* values = nullptr;
  std::size_t count = 0;

  Entries first(std::size_t some) const { return {rows, values, some}; }
  Entries after(std::size_t some) const { return {rows + some, values + some, count - some}; }
};

// A view of memory that an Arena owns.
class Panel {
 public:
  // With no shared rows, as a GPU has its columns. counts_of(lane) gives all entries and the strong ones, and
  // entry_at(lane, at) a row and a value.
  template <class CountsOf, class EntryAt>
  static Panel unshared(bool always_skips_faint, Arena& arena, const CountsOf& counts_of, const EntryAt& entry_at) {
    Panel panel;
    panel.always_skips_faint_ = always_skips_faint;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const auto [count, strong] = counts_of(lane);
      panel.starts_[lane + 1] = panel.entries_ += count;
      panel.strong_own_counts_[lane] = strong;
    }
    panel.allocate(panel.entries_, arena);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      for (std::size_t at = panel.starts_[lane]; at < panel.starts_[lane + 1]; ++at) {
        const auto [row, value] = entry_at(lane, at - panel.starts_[lane]);
        panel.rows_[at] = row;
        panel.values_[at] = value;
      }
    }
    return panel;
  }

  std::span<const NodeId> shared_rows() const { return {rows_, shared_count_}; }
  // Where a column's shared values are among the others'.
  std::uint8_t slot(std::size_t lane) const { return slots_[lane]; }
  Entries shared(std::size_t lane) const { return {rows_, values_ + slot(lane) * shared_count_, shared_count_}; }
  Entries own(std::size_t lane) const {
    return {rows_ + shared_count_ + starts_[lane], values_ + slot_count_ * shared_count_ + starts_[lane],
            own_count(lane)};
  }

  std::size_t strong_shared_count() const { return strong_shared_count_; }
  std::size_t own_count(std::size_t lane) const { return starts_[lane + 1] - starts_[lane]; }
  std::size_t strong_own_count(std::size_t lane) const { return strong_own_counts_[lane]; }
  // Smaller values are faint. 0 if the panel has too few of those to set them apart.
  float least_strong(std::size_t lane) const { return least_strong_[lane]; }

  // Calls visit(row, value) for each non-zero of a column.
  template <class Visit>
  void for_each(std::size_t lane, const Visit& visit) const {
    for (const Entries& part : {shared(lane), own(lane)}) {
      for (std::size_t at = 0; at < part.count; ++at) {
        if (part.values[at] != 0) visit(part.rows[at], part.values[at]);
      }
    }
  }

  // Every row with an entry, some of them more than once.
  std::span<const NodeId> rows() const { return {rows_, shared_count_ + starts_.back()}; }
  std::span<const float> values() const { return {values_, slot_count_ * shared_count_ + starts_.back()}; }
  std::uint64_t entries() const { return entries_; }
  std::uint64_t bytes() const { return rows().size_bytes() + values().size_bytes(); }

  // If so, the panel's product reads only the strong entries of the columns that its faint entries name.
  bool always_skips_faint() const { return always_skips_faint_; }
  // Calls visit(row) for the strong rows, or for the faint ones. Some come more than once.
  template <class Visit>
  void for_each_row(bool strong, const Visit& visit) const {
    for (std::size_t list = 0; list <= kLanes; ++list) {
      const Entries entries = list == 0 ? shared(0) : own(list - 1);
      const std::size_t split = list == 0 ? strong_shared_count_ : strong_own_counts_[list - 1];
      const Entries part = strong ? entries.first(split) : entries.after(split);
      for (const NodeId row : std::span(part.rows, part.count)) visit(row);
    }
  }

  // Some of the columns. Those that are not `whole` lack their faint entries.
  struct Part {
    LaneSet lanes = 0;
    LaneSet whole = 0;
  };
  // That part, laid out in `space` and still to be filled. It takes bytes_for(part).
  Panel part_in(std::byte* space, Part part) const;
  // The same, where it has been filled.
  Panel part_at(std::byte* space, Part part) const;
  std::uint64_t bytes_for(Part part) const;
  std::uint64_t faint_own_bytes(std::size_t lane) const {
    return 2 * sizeof(float) * (own_count(lane) - strong_own_counts_[lane]);
  }
  std::uint64_t column_bytes(std::size_t lane) const { return sizeof(float) * (shared_count_ + 2 * own_count(lane)); }

  Panel copied_to(Arena& arena) const;
  bool operator==(const Panel& other) const;

 private:
  friend class PanelPacker;

  void allocate(std::size_t own_count, Arena& arena);

  NodeId* rows_ = nullptr;
  float* values_ = nullptr;
  std::size_t shared_count_ = 0;
  std::array<std::size_t, kLanes + 1> starts_{};
  std::uint64_t entries_ = 0;
  std::array<std::uint8_t, kLanes> slots_{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  std::size_t slot_count_ = kLanes;
  std::array<float, kLanes> least_strong_{};
  bool always_skips_faint_ = false;
  NodeId strong_shared_count_ = 0;
  std::array<NodeId, kLanes> strong_own_counts_{};
};

inline constexpr Panel::Part kWholePanel{kEveryLane, kEveryLane};

// Such a matrix is multiplied in double precision more often.
inline bool is_small_matrix(std::uint64_t entries) { return entries <= 100'000; }

// Enough work to be worth handing to a thread.
inline std::size_t panels_per_piece(std::size_t panels, std::uint64_t entries) {
  constexpr std::uint64_t kEntriesPerPiece = 8192;
  return kEntriesPerPiece * panels / (entries + 1) + 1;
}

struct PanelMatrix {
  std::vector<Panel> panels;
  std::uint64_t entries = 0;
};

}  // namespace entrain::cpu
