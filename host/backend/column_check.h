#pragma once

#include <span>

#include "backend/reference/flow_engine.h"
#include "graph/sparse_sums.h"

namespace entrain {

// Judges on the CPU a column that another engine computed. It allows for rounding on either side of a threshold, so a
// right column always passes.
class ColumnCheck {
 public:
  explicit ColumnCheck(NodeId size) : size_(size), sums_(size) {}

  // `products` are the column's terms, not yet summed by row.
  bool is_plausible(std::span<const reference::Entry> products, std::span<const reference::Entry> result,
                    const Pruning& pruning, float inflation);

 private:
  NodeId size_;
  SparseSums<double> sums_;
};

}  // namespace entrain
