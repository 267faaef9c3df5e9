#include "backend/cpu/panel.h"

#include <algorithm>
#include <bit>

namespace entrain::cpu {

// There is one spare row, since packing writes every row as an own one and takes it back if it is shared.
void Panel::allocate(std::size_t own_count, Arena& arena) {
  const std::size_t value_count = kLanes * shared_count_ + own_count;
  rows_ = arena.allocate<NodeId>(shared_count_ + own_count + 1);
  values_ = arena.allocate<float>(value_count + kValueSlack);
  std::fill_n(values_ + value_count, kValueSlack, 0.0F);
}

Panel Panel::part_at(std::byte* space, Part part) const {
  Panel view = *this;
  view.slot_count_ = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const bool is_wanted = has_lane(part.lanes, lane);
    view.slots_[lane] = is_wanted ? view.slot_count_++ : 0;
    if (!is_wanted) view.strong_own_counts_[lane] = 0;
    view.starts_[lane + 1] =
        view.starts_[lane] + (has_lane(part.whole, lane) ? own_count(lane) : view.strong_own_counts_[lane]);
  }
  view.rows_ = reinterpret_cast<NodeId*>(space);
  view.values_ = reinterpret_cast<float*>(space + view.rows().size_bytes());
  return view;
}

Panel Panel::part_in(std::byte* space, Part part) const {
  const Panel view = part_at(space, part);
  std::fill_n(view.values_ + view.values().size(), kValueSlack, 0.0F);
  for (std::size_t slot = 0; slot < view.slot_count_; ++slot) {
    std::fill_n(view.values_ + slot * shared_count_ + strong_shared_count_, kValueSlack, 0.0F);
  }
  return view;
}

std::uint64_t Panel::bytes_for(Part part) const {
  std::uint64_t bytes = sizeof(NodeId) * shared_count_ + sizeof(float) * kValueSlack;
  for (LaneSet lanes = part.lanes; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    bytes += column_bytes(lane) - (has_lane(part.whole, lane) ? 0 : faint_own_bytes(lane));
  }
  return bytes;
}

Panel Panel::copied_to(Arena& arena) const {
  Panel copy = *this;
  copy.allocate(starts_.back(), arena);
  std::ranges::copy(rows(), copy.rows_);
  std::ranges::copy(values(), copy.values_);
  return copy;
}

bool Panel::operator==(const Panel& other) const {
  return starts_ == other.starts_ && std::ranges::equal(values(), other.values()) &&
         std::ranges::equal(rows(), other.rows());
}

}  // namespace entrain::cpu
