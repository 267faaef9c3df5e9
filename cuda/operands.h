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

// `sources` has a row for every node but holds only those that the batch needs. So both operands are no larger than
// the batch's product count, and 32-bit indices serve however large the flow matrix is.
struct Operands {
  Operand factors;
  Operand sources;
};

// `columns` is on the device.
Operands operands_for(Device& device, const Step& step, std::span<const NodeId> columns);

}  // namespace entrain::gpu
