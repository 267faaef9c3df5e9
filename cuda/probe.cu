#include "cuda/probe.h"

namespace entrain::gpu {
namespace {

__global__ void probe_kernel() {}

}  // namespace

cudaError_t run_probe() {
  probe_kernel<<<1, 1, 0, cudaStreamPerThread>>>();
  const cudaError_t status = cudaGetLastError();
  return status == cudaSuccess ? cudaStreamSynchronize(cudaStreamPerThread) : status;
}

int compiler_version() { return (__CUDACC_VER_MAJOR__ * 100 + __CUDACC_VER_MINOR__) * 1000 + __CUDACC_VER_BUILD__; }

}  // namespace entrain::gpu
