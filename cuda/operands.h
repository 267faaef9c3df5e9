// A batch of columns as the two CSR matrices that cuSPARSE multiplies. Our columns are its rows.
#pragma once

#include <span>

#include "cuda/flow_kernels.h"

namespace entrain::gpu {

// Sorted, and with the values of ExactProducts.
struct Operand {
  Buffer<int> offsets;
  Buffer<int> indices;
  Buffer<double> values;

  std::size_t rows() const { return offsets.size() - 1; }
};

// `sources` has two rows for every node, of its strong and its faint entries, but holds only those that the batch
// needs. So the operands go with the batch's product count, and 32-bit indices serve however large the flow matrix is.
struct Operands {
  Operand factors;
  Operand sources;
};

// `columns` is on the device. A row of `sources` is sorted where it lies in the left matrix, when a batch first needs
// it. `is_sorted` has a flag for each, all 0 at the start of a step.
Operands operands_for(Device& device, const Step& step, std::span<const NodeId> columns,
                      const Buffer<std::uint8_t>& is_sorted);

}  // namespace entrain::gpu
