// The CUDA engines are a library of their own, loaded only when wanted. So one build starts quickly, and runs on a
// machine with no driver and no CUDA libraries.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "backend/backend.h"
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

struct Gpu {
  std::string name;
  std::string compute_capability;
  std::uint64_t memory_bytes = 0;
  int multiprocessors = 0;
  std::string problem;  // why it can't be used; empty if it can
};

// What a CUDA library exports.
template <class Function>
struct CudaEntry {
  const char* version;
  Function* function;
};
using ListGpus = std::vector<Gpu>();
using MakeBackend = std::unique_ptr<Backend>(int index, const Options& options);

// Never empty: throws DeviceError with the reason that there is none.
std::vector<Gpu> visible_gpus();

// On the GPU that --device names, or else the first that can be used.
std::unique_ptr<Backend> make_cuda_backend(const Options& options);

}  // namespace entrain
