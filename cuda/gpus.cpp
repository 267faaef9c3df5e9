// Lists and tries the GPUs. This is a small library of its own, so that finding none costs little.
#include <fmt/format.h>

#include "cuda/device.h"
#include "cuda/probe.h"

namespace entrain::gpu {
namespace {

std::string version_text(int version) { return fmt::format("{}.{}", version / 1000, version % 1000 / 10); }

int driver_version() {
  int driver = 0;
  check(cudaDriverGetVersion(&driver), "report its driver");
  return driver;
}

int count_gpus() {
  const int driver = driver_version();
  if (driver == 0) throw DeviceError("no NVIDIA driver is installed");
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    throw DeviceError(fmt::format(
        "the NVIDIA driver is too old: it supports CUDA {}, and this build uses {}; update the driver, or build "
        "Entrain with an older toolkit, from CUDA 12 on",
        version_text(driver), version_text(CUDART_VERSION)));
  }
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
    throw DeviceError("the NVIDIA driver shows no GPU; check CUDA_VISIBLE_DEVICES");
  }
  if (status == cudaSuccess) return count;
  throw DeviceError(fmt::format("the NVIDIA driver failed to start: {}; see nvidia-smi", cudaGetErrorString(status)));
}

std::string toolkit_text() {
  const int version = compiler_version();
  return fmt::format("{}.{}.{}", version / 100000, version / 1000 % 100, version % 1000);
}

// NVIDIA's notes for 13.2 Update 2 tell of wrong code after nested divergence. cmake/cuda.cmake has the same range.
std::string caution_for(const cudaDeviceProp& properties) {
  const int compiler = compiler_version();
  if (properties.major < 10 || compiler < 1208000 || compiler > 1302078) return {};
  return fmt::format(
      "CUDA {}, which built Entrain, can miscompile kernels for this GPU; build with 13.2 Update 2 or later, or at "
      "least run `entrain devices --check`",
      toolkit_text());
}

std::vector<Gpu> list_gpus() {
  std::vector<Gpu> gpus(count_gpus());
  for (int index = 0; index < static_cast<int>(gpus.size()); ++index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describe itself");
    gpus[index] = {properties.name,
                   fmt::format("{}.{}", properties.major, properties.minor),
                   properties.totalGlobalMem,
                   properties.multiProcessorCount,
                   version_text(driver_version()),
                   toolkit_text(),
                   caution_for(properties)};
  }
  return gpus;
}

std::string problem_of(int index) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, index), "describe itself");
  const int capability = properties.major * 10 + properties.minor;
  if (capability < 75) return "it is older than Turing (compute capability 7.5)";
  cudaError_t status = cudaSetDevice(index);
  if (status == cudaSuccess) status = run_probe();
  static_cast<void>(cudaGetLastError());
  switch (status) {
    case cudaSuccess:
      return {};
    case cudaErrorDevicesUnavailable:
      return "it is busy, in exclusive mode; wait for the program that holds it, which nvidia-smi names";
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorUnsupportedPtxVersion:
    case cudaErrorInvalidPtx:
    case cudaErrorJitCompilerNotFound:
    case cudaErrorJitCompilationDisabled:
      return fmt::format(
          "this build has no machine code for it, and the driver can't compile any ({}); update the driver, or build "
          "with ENTRAIN_CUDA_ARCHITECTURES={}-real",
          cudaGetErrorString(status), capability);
    default:
      return fmt::format("it failed to start: {}; see nvidia-smi", cudaGetErrorString(status));
  }
}

const CudaDriver kDriver{driver_version, list_gpus, problem_of};

}  // namespace
}  // namespace entrain::gpu

extern "C" const entrain::CudaEntry<const entrain::CudaDriver> entrain_cuda_driver{ENTRAIN_VERSION,
                                                                                   &entrain::gpu::kDriver};
