#pragma once

#include <cusparse.h>

#include <memory>

#include "cuda/operands.h"

namespace entrain::gpu {

class NoCusparse : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

// cuSPARSE's SpGEMM.
class SparseMultiplier {
 public:
  // Throws NoCusparse if the library is missing.
  explicit SparseMultiplier(Device& device);

  // There must be at least one product. Throws DeviceFull if there are too many for cuSPARSE or for the memory.
  Operand multiply(const Operands& operands);

 private:
  Device& device_;
  std::unique_ptr<cusparseContext, decltype(&cusparseDestroy)> handle_;
};

}  // namespace entrain::gpu
