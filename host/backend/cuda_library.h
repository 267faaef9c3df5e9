// The CUDA engines are a library of their own, loaded only when wanted. So one build starts quickly, and runs on a
// machine with no driver and no CUDA libraries.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "backend/gpus/lane.h"
#include "entrain/error.h"

namespace entrain {

// A GPU is absent, failed or is full. The CPU could still do the job.
class DeviceError : public ResourceError {
 public:
  using ResourceError::ResourceError;
};

// An allocation was past the budget, or the device refused it.
class DeviceFull : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

inline constexpr std::string_view kCudaLibraryRemedy =
    "put the CUDA toolkit's libraries on LD_LIBRARY_PATH, or under pip add Entrain's extra cuda12 or cuda13";

struct Gpu {
  std::string name;
  std::string compute_capability;
  std::uint64_t memory_bytes = 0;
  int multiprocessors = 0;
  std::string driver;   // the version of CUDA that it supports
  std::string toolkit;  // that built the engines
  std::string caution;  // why its results may be wrong; usually empty
};

// What a CUDA library exports.
template <class Export>
struct CudaEntry {
  const char* version;
  Export* contents;
};
struct CudaDriver {
  int (*version)();  // 0 if there is none
  std::vector<Gpu> (*list_gpus)();
  std::string (*problem_of)(int index);
};
using MakeBackend = std::unique_ptr<gpu::GpuBackend>(int index, const Options& options);

// Keeps their files open for good, so that child processes can load them whatever an upgrade does.
void hold_cuda_libraries();

// Whether or not it, or this build, is of any use. It starts no GPU.
bool has_nvidia_driver();

// Never empty: throws DeviceError with the reason that there is none.
std::vector<Gpu> visible_gpus();

// Starts the GPU. Returns why it can't be used and what to do, or nothing if it can.
std::string problem_of_gpu(int index);

// Those that --device names, or else the first that can be used. Of "all", those that can.
std::vector<int> chosen_gpus(const Options& options);

std::unique_ptr<gpu::GpuBackend> open_gpu(int index, const Options& options);

std::unique_ptr<Backend> make_cuda_backend(const Options& options);

}  // namespace entrain
