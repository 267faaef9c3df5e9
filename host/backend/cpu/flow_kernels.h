// The vector code of the CPU's flow engine, compiled once for each instruction set.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "backend/cpu/panel.h"
#include "backend/flow_engine.h"

namespace entrain::cpu {

// Inflation drops values below this, so that no product is subnormal: those are a hundred times slower.
inline constexpr float kSmallestFlow = 1e-18F;

// A column on its way through pruning and inflation.
struct WorkColumn {
  // Vector code reads and writes this far past the count.
  static constexpr std::size_t kSlack = 32;

  Array<NodeId> rows;
  Array<float> values;
  std::size_t count = 0;

  void make_room(std::size_t entries) {
    with_room(rows, entries + kSlack);
    with_room(values, entries + kSlack);
  }
  void become_loop(NodeId node) {
    make_room(count = 1);
    rows[0] = node;
    values[0] = 1;
  }
  Entries entries() const { return {rows.data(), values.data(), count}; }
};

using WorkColumns = std::array<WorkColumn, kLanes>;

// What is left to add of some entries of the matrix, and the factors to multiply them by: one for each lane.
struct OwnTerm {
  const NodeId* rows;
  const NodeId* end;
  const float* values;
  const float* factors;
};

// The same for a panel's shared rows, with each of its columns that is needed.
struct SharedTerm {
  const NodeId* rows;
  const NodeId* end;
  const float* values;  // of the panel's first column
  const float* factors;
  std::size_t column_stride;
  std::size_t lane_count;
  std::array<std::uint8_t, kLanes> lanes;
};

// Some entries of the matrix that only one lane needs.
struct ScalarTerm {
  Entries entries;
  float factor;
};

// A panel's product before pruning: kLanes sums for each row.
struct LaneRows {
  Array<NodeId> rows;
  Array<float> sums;
  std::size_t count = 0;
};

// One panel's multiplication: its terms, its result, and space to work in.
struct LaneProduct {
  std::vector<OwnTerm> own_terms;
  std::vector<SharedTerm> shared_terms;
  // Set when the terms far outnumber the rows: every row below it is then read out, touched or not. That also allows
  // scalar terms, which are summed in a plain array for each lane and move a sixteenth of the bytes.
  std::size_t dense_rows = 0;
  std::array<std::vector<ScalarTerm>, kLanes> scalar_terms;
  LaneRows result;

  // The tile's sums and marks are all zero between products.
  Array<float> tile_sums = Array<float>((kTileRows + 1) * kLanes, 0);  // the last row takes junk
  Array<std::uint8_t> touched = Array<std::uint8_t>(kTileRows, 0);
  Array<float> scalar_sums;
  Array<NodeId> next_tiles;
  Array<NodeId> due_terms;
};

// The floors that extract() tries, as fractions of the cutoff.
inline constexpr std::array kFloorLevels{1.0F, 0.5F, 0.25F, 0.1F, 0.03F};
inline constexpr float kBelowEveryProduct = kSmallestFlow * kSmallestFlow / 4;

inline float floor_at(std::size_t level, const Pruning& pruning) {
  return std::max(pruning.cutoff * kFloorLevels[level], kBelowEveryProduct);
}

struct FlowKernels {
  std::string_view vector_unit;

  // Adds up the terms, which it consumes, and keeps the rows in which some lane reaches `floor`.
  void (*multiply)(LaneProduct& product, float floor);

  // Turns a product into columns, leaving out entries that pruning is sure to drop. Returns false if the product has
  // only rows that reach `floor`, and pruning may want others.
  bool (*extract)(LaneRows& product, float floor, const Pruning& pruning, WorkColumns& columns);

  // Prunes, inflates and normalises in place. Returns the column's chaos.
  float (*finish)(WorkColumn& column, const Pruning& pruning, float inflation, Array<float>& scratch);
};

// Those that this processor can run, fastest first.
std::vector<FlowKernels> supported_flow_kernels();

}  // namespace entrain::cpu
