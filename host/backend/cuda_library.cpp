#include "backend/cuda_library.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "entrain/entrain.h"
#include "support/text.h"

namespace entrain {
namespace {

// It is never unloaded: CUDA does not expect that, and exceptions from it may be in flight.
const CudaLibrary* load_library() {
  std::error_code error;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", error);
  const auto path = program.parent_path().parent_path() / "lib" / "libentrain_cuda.so";
  if (!std::filesystem::exists(path, error)) {
    throw DeviceError("this build has no CUDA engines; build again with nvcc on the PATH");
  }
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = handle == nullptr ? nullptr : dlsym(handle, "entrain_cuda_library");
  if (entry == nullptr) throw DeviceError(fmt::format("the CUDA libraries can't be loaded: {}", dlerror()));
  const CudaLibrary* library = reinterpret_cast<const CudaLibrary* (*)()>(entry)();
  if (library->version != version()) throw DeviceError(path.string() + " is from another version of Entrain");
  return library;
}

}  // namespace

const CudaLibrary& cuda_library() {
  static const CudaLibrary* const kLibrary = load_library();
  return *kLibrary;
}

std::unique_ptr<Backend> make_cuda_backend(const Options& options) {
  const std::vector<Gpu> gpus = cuda_library().gpus();
  const auto usable = std::ranges::find_if(gpus, [](const Gpu& gpu) { return gpu.problem.empty(); });
  const int index = options.device.value_or(usable == gpus.end() ? 0 : static_cast<int>(usable - gpus.begin()));
  if (index >= static_cast<int>(gpus.size())) {
    throw DeviceError(
        fmt::format("there is no GPU {}; `entrain devices` lists {}", index, counted(gpus.size(), "GPU")));
  }
  if (!gpus[index].problem.empty())
    throw DeviceError(fmt::format("GPU {} can't be used: {}", index, gpus[index].problem));
  return cuda_library().backend(index, options);
}

}  // namespace entrain
