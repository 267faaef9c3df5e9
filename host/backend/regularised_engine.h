// The arithmetic of R-MCL and MLR-MCL. The engine holds the flow matrix M, and the random walk W of the current level.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "graph/csr.h"

namespace entrain {

// One step, column by column (Satuluri, Parthasarathy and Ucar, 2010):
//   1. With mass = the row sums of M, node i's crowding is the mean mass of the rows that it flows to. Where that is
//      above 1, row i of W is scaled by crowding^-balance, and W's columns are scaled to sum to 1 again.
//   2. M becomes M x W, raised to the power `inflation`.
//   3. Entries below regularised_threshold() go, and so do those that the two limits exclude.
//   4. The column is scaled to sum to 1.
struct Regularisation {
  float inflation = 2;
  float balance = 0.5F;
  // Entries below this share of the column's largest go.
  float least_share = 0;
  // Only entries above the next largest stay, or if there are none, those tied for largest. 0 for no limit.
  std::uint32_t most_entries = 0;
};

// From the mean and the largest of a column's non-zeros, after the power. constexpr lets a GPU call it too.
template <class Number>
constexpr Number regularised_threshold(Number mean, Number max) {
  const Number threshold = Number(0.9) * mean * (1 - 2 * (max - mean));
  return std::min(std::max(threshold, Number(1e-7)), max);
}

// A column's largest entry; of equals, the one in the lowest row.
struct alignas(8) Peak {
  NodeId row = kNoNode;
  float value = 0;
};

// How much a column changed, from 0 to 1.
constexpr float change_between(Peak before, Peak after) {
  return before.row == after.row ? std::max(before.value - after.value, after.value - before.value) : 1;
}

class RegularisedEngine {
 public:
  virtual ~RegularisedEngine() = default;

  // Returns the columns' mean change_between(). A level's first step counts as a change of 1.
  virtual double step(const Regularisation& regularisation) = 0;

  // Moves to a finer level, whose node i was part of node parents[i]. A node takes its parent's column, and flow to a
  // parent goes wholly to its entry in `heirs`. `walk` must last until the next call.
  virtual void refine(const Csr& walk, std::span<const NodeId> parents, std::span<const NodeId> heirs) = 0;

  // Each column's peak after the last step.
  virtual std::vector<Peak> peaks() = 0;

  // For a run that is resumed: what the next step's change is measured from.
  virtual void set_peaks(std::span<const Peak> peaks) = 0;

  virtual Csr matrix() = 0;
};

}  // namespace entrain
