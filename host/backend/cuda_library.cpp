#include "backend/cuda_library.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <link.h>

#include <filesystem>
#include <set>

#include "backend/gpus/backend.h"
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
  // The link still tells the folder after an upgrade has replaced the program.
  return is_program ? std::filesystem::read_symlink("/proc/self/exe", error)
                    : std::filesystem::canonical(object->l_name, error);
}

// Found at the start, since a library's name may be relative to a working folder that later changes.
const std::filesystem::path kOwnFolder = own_file().parent_path();

constexpr const char* kDriverFile = "libentrain_gpus.so";
constexpr const char* kEnginesFile = "libentrain_cuda.so";

// It is in lib: beside our bin or lib, or within the Python package. One that was held open, and has been replaced
// since, is the one that goes with this program.
std::filesystem::path find_cuda_library(const char* file) {
  std::error_code ignored;
  for (const auto& held : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
    if (std::filesystem::read_symlink(held, ignored).filename() == std::string(file) + " (deleted)") return held;
  }
  for (const auto& path : {kOwnFolder.parent_path() / "lib" / file, kOwnFolder / "lib" / file}) {
    if (path.is_absolute() && std::filesystem::exists(path, ignored)) return path;
  }
  throw DeviceError("this build has no CUDA engines; build again with nvcc on the PATH");
}

// A library is never unloaded: CUDA does not expect that, and exceptions from it may be in flight.
template <class Export>
Export* load(const char* file, const char* symbol) {
  const std::filesystem::path path = find_cuda_library(file);
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = handle == nullptr ? nullptr : dlsym(handle, symbol);
  if (entry == nullptr) {
    throw DeviceError(fmt::format("the CUDA libraries can't be loaded: {}; {}", dlerror(), kCudaLibraryRemedy));
  }
  const auto* library = static_cast<const CudaEntry<Export>*>(entry);
  if (library->version != version()) throw DeviceError(path.string() + " is from another version of Entrain");
  return library->contents;
}

const CudaDriver& driver() { return *load<const CudaDriver>(kDriverFile, "entrain_cuda_driver"); }

}  // namespace

void hold_cuda_libraries() {
  try {
    for (const char* file : {kDriverFile, kEnginesFile}) open(find_cuda_library(file).c_str(), O_RDONLY);
  } catch (const DeviceError&) {
    // There are none.
  }
}

bool has_nvidia_driver() {
  try {
    return driver().version() != 0;
  } catch (const DeviceError&) {
    return dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL) != nullptr;
  }
}

std::vector<Gpu> visible_gpus() { return driver().list_gpus(); }

std::string problem_of_gpu(int index) { return driver().problem_of(index); }

std::vector<int> chosen_gpus(const Options& options) {
  const auto count = static_cast<int>(visible_gpus().size());
  std::set<int> wanted;
  std::string list = options.devices;
  std::ranges::replace(list, ',', ' ');
  for (std::string_view words = trimmed(list); !words.empty() && list != "all";)
    wanted.insert(parse_integer<int>(take_word(words)).value_or(0));
  if (options.device && list.empty()) wanted.insert(*options.device);
  const bool are_named = !wanted.empty();
  for (int index = 0; index < count && !are_named; ++index) wanted.insert(index);
  if (*wanted.rbegin() >= count) {
    throw DeviceError(
        fmt::format("there is no GPU {}; `entrain devices` lists {}", *wanted.rbegin(), counted(count, "GPU")));
  }
  std::vector<int> usable;
  std::string first_problem;
  for (const int index : wanted) {
    const std::string problem = problem_of_gpu(index);
    if (problem.empty() && !are_named && list.empty()) return {index};
    if (problem.empty()) usable.push_back(index);
    if (!problem.empty() && first_problem.empty())
      first_problem = fmt::format("GPU {} can't be used: {}", index, problem);
  }
  if (usable.empty() || (are_named && !first_problem.empty())) throw DeviceError(first_problem);
  return usable;
}

std::unique_ptr<gpu::GpuBackend> open_gpu(int index, const Options& options) {
  return load<MakeBackend>(kEnginesFile, "entrain_make_backend")(index, options);
}

std::unique_ptr<Backend> make_cuda_backend(const Options& options) {
  gpu::Gpus gpus;
  for (const int index : chosen_gpus(options)) gpus.push_back(open_gpu(index, options));
  return gpu::make_backend(std::move(gpus));
}

}  // namespace entrain
