#pragma once

#include <cusparse.h>

#include <memory>

#include "cuda/operands.h"

namespace entrain::gpu {

// cuSPARSE's SpGEMM.
class SparseMultiplier {
 public:
  explicit SparseMultiplier(Device& device);

  // There must be at least one product. Throws DeviceFull if there are too many for cuSPARSE or for the memory.
  Operand multiply(const Operands& operands);

 private:
  Device& device_;
  std::unique_ptr<cusparseContext, decltype(&cusparseDestroy)> handle_{nullptr, cusparseDestroy};
};

}  // namespace entrain::gpu
