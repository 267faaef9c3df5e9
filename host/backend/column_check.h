#pragma once

#include <span>

#include "backend/reference/flow_engine.h"
#include "backend/regularised_engine.h"
#include "support/sparse_sums.h"

namespace entrain {

// Judges on the CPU a column that another engine computed. It allows for rounding on either side of a threshold, so a
// right column always passes.
class ColumnCheck {
 public:
  explicit ColumnCheck(NodeId size) : size_(size), sums_(size) {}

  // `products` are the column's terms, not yet summed by row.
  bool is_plausible(std::span<const reference::Entry> products, std::span<const reference::Entry> result,
                    const Pruning& pruning, float inflation);
  bool is_plausible(std::span<const reference::Entry> products, std::span<const reference::Entry> result,
                    const Regularisation& regularisation);

 private:
  // Sums the products, and looks up in them the rows that the result kept. False if a row is out of range.
  bool sum(std::span<const reference::Entry> products, std::span<const reference::Entry> result);
  bool keeps_the_largest_and_inflates_them(std::span<const reference::Entry> result, float inflation);

  NodeId size_;
  SparseSums<double> sums_;
  reference::Column product_;
  reference::Column kept_;
};

}  // namespace entrain
