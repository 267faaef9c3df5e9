#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "backend/cpu/panel.h"

namespace entrain::cpu {

// Makes panels from columns that hold no zeros. One thread may use it over and over.
class PanelPacker {
 public:
  PanelPacker(NodeId size, float faint_mass) : faint_mass_(faint_mass), marks_(size, 0) {}

  Panel pack(const std::array<Entries, kLanes>& columns, Arena& arena);

 private:
  std::span<NodeId> count_rows(const std::array<Entries, kLanes>& columns, std::uint64_t entries);
  void order_by_tile(std::span<NodeId> rows, float* values);
  std::size_t put_strong_first(std::span<NodeId> rows, float* values, float least_strong);
  void put_strong_shared_first(Panel& panel);

  float faint_mass_;
  Array<std::uint32_t> marks_;  // by row: 0 between calls; then the columns that have it; then its shared place + 1
  Array<NodeId> distinct_rows_;
  Array<NodeId> shared_rows_;
  Array<NodeId> spare_rows_;
  Array<float> spare_values_;
  Array<float> largest_;
  std::vector<std::pair<NodeId, float>> sorted_;
};

}  // namespace entrain::cpu
