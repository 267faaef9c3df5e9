#include "backend/cuda_library.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <algorithm>
#include <filesystem>

#include "entrain/entrain.h"
#include "support/text.h"

namespace entrain {
namespace {

// The file that this code was linked into: a program, libentrain.so or the Python module.
std::filesystem::path own_file() {
  Dl_info info;
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_file), &info, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  const bool is_program = object == nullptr || *object->l_name == '\0';
  std::error_code error;
  return std::filesystem::canonical(is_program ? "/proc/self/exe" : object->l_name, error);
}

// Found at the start, since a library's name may be relative to a working folder that later changes.
const std::filesystem::path kOwnFolder = own_file().parent_path();

// It is in lib: beside our bin or lib, or within the Python package.
std::filesystem::path find_cuda_library(const char* file) {
  for (const auto& path : {kOwnFolder.parent_path() / "lib" / file, kOwnFolder / "lib" / file}) {
    if (std::error_code error; path.is_absolute() && std::filesystem::exists(path, error)) return path;
  }
  throw DeviceError("this build has no CUDA engines; build again with nvcc on the PATH");
}

// A library is never unloaded: CUDA does not expect that, and exceptions from it may be in flight.
template <class Function>
Function* load(const char* file, const char* symbol) {
  const std::filesystem::path path = find_cuda_library(file);
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = handle == nullptr ? nullptr : dlsym(handle, symbol);
  if (entry == nullptr) throw DeviceError(fmt::format("the CUDA libraries can't be loaded: {}", dlerror()));
  const auto* library = static_cast<const CudaEntry<Function>*>(entry);
  if (library->version != version()) throw DeviceError(path.string() + " is from another version of Entrain");
  return library->function;
}

}  // namespace

std::vector<Gpu> visible_gpus() { return load<ListGpus>("libentrain_gpus.so", "entrain_list_gpus")(); }

std::unique_ptr<Backend> make_cuda_backend(const Options& options) {
  const std::vector<Gpu> gpus = visible_gpus();
  const auto usable = std::ranges::find_if(gpus, [](const Gpu& gpu) { return gpu.problem.empty(); });
  const int index = options.device.value_or(usable == gpus.end() ? 0 : static_cast<int>(usable - gpus.begin()));
  if (index >= static_cast<int>(gpus.size())) {
    throw DeviceError(
        fmt::format("there is no GPU {}; `entrain devices` lists {}", index, counted(gpus.size(), "GPU")));
  }
  if (!gpus[index].problem.empty())
    throw DeviceError(fmt::format("GPU {} can't be used: {}", index, gpus[index].problem));
  return load<MakeBackend>("libentrain_cuda.so", "entrain_make_backend")(index, options);
}

}  // namespace entrain
