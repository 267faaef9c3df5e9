// Lists the GPUs. This is a library of its own, so that finding none doesn't cost the loading of cuSPARSE.
#include <fmt/core.h>

#include "cuda/device.h"

namespace entrain::gpu {
namespace {

std::string version_text(int version) { return fmt::format("{}.{}", version / 1000, version % 1000 / 10); }

int count_gpus() {
  int driver = 0;
  check(cudaDriverGetVersion(&driver), "report its driver");
  if (driver == 0) throw DeviceError("no NVIDIA driver is installed");
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    throw DeviceError(fmt::format("the NVIDIA driver is too old: it supports CUDA {}, and this build uses {}",
                                  version_text(driver), version_text(CUDART_VERSION)));
  }
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
    throw DeviceError("the NVIDIA driver shows no GPU; check CUDA_VISIBLE_DEVICES");
  }
  check(status, "start");
  return count;
}

std::vector<Gpu> list_gpus() {
  std::vector<Gpu> gpus(count_gpus());
  for (int index = 0; index < static_cast<int>(gpus.size()); ++index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describe itself");
    Gpu& gpu = gpus[index] = {properties.name,
                              fmt::format("{}.{}", properties.major, properties.minor),
                              properties.totalGlobalMem,
                              properties.multiProcessorCount,
                              {}};
    if (properties.major * 10 + properties.minor < 75) {
      gpu.problem = "it is older than Turing (compute capability 7.5)";
    } else if (properties.memoryPoolsSupported == 0) {
      gpu.problem = "its driver has no memory pools";
    }
  }
  return gpus;
}

}  // namespace
}  // namespace entrain::gpu

extern "C" const entrain::CudaEntry<entrain::ListGpus> entrain_list_gpus{ENTRAIN_VERSION, entrain::gpu::list_gpus};
