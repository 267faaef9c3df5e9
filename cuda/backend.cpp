// The library's one entry point: the GPUs, and a backend on one of them.
#include <fmt/core.h>

#include "backend/cuda_library.h"
#include "cuda/flow_engine.h"
#include "cuda/regularised_engine.h"
#include "support/text.h"

namespace entrain::gpu {
namespace {

class CudaBackend final : public Backend {
 public:
  CudaBackend(int index, const Options& options)
      : expansion_(options.expansion), device_(index, parse_bytes(options.device_memory).value_or(0)) {}

  std::string name() const override { return "cuda"; }
  std::string device() const override { return device_.properties().name; }

  std::unique_ptr<FlowEngine> flow_engine(Csr flow, const Pruning& pruning, const Context& context) override {
    return make_flow_engine(flow, pruning, expansion_, device_, context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return make_regularised_engine(flow, walk, expansion_, device_, context);
  }

 private:
  std::string expansion_;
  Device device_;
};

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

std::unique_ptr<Backend> make_backend(int index, const Options& options) {
  return std::make_unique<CudaBackend>(index, options);
}

}  // namespace
}  // namespace entrain::gpu

extern "C" __attribute__((visibility("default"))) const entrain::CudaLibrary* entrain_cuda_library() {
  static constexpr entrain::CudaLibrary kLibrary{ENTRAIN_VERSION, entrain::gpu::list_gpus, entrain::gpu::make_backend};
  return &kLibrary;
}
