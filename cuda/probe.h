#pragma once

#include <cuda_runtime_api.h>

namespace entrain::gpu {

// Runs an empty kernel, built for the same GPUs as the others, on the current device.
cudaError_t run_probe();

// Of nvcc, as in 1302078 for 13.2.78.
int compiler_version();

}  // namespace entrain::gpu
