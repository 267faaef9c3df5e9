#include "cuda/sparse_product.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <atomic>

namespace entrain::gpu {
namespace {

// With what it needs it is hundreds of megabytes, and most runs never use it.
void* cusparse_function(const char* name) {
  static const std::string kFile = fmt::format("libcusparse.so.{}", CUSPARSE_VER_MAJOR);
  static std::atomic<void*> library = nullptr;
  if (library == nullptr) library = dlopen(kFile.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (void* function = library == nullptr ? nullptr : dlsym(library, name)) return function;
  throw NoCusparse(fmt::format("cuSPARSE can't be loaded: {}; {}", dlerror(), kCudaLibraryRemedy));
}

#define ENTRAIN_CUSPARSE(name) reinterpret_cast<decltype(&(name))>(cusparse_function(#name))

void check(cusparseStatus_t status, const char* action) {
  if (status == CUSPARSE_STATUS_SUCCESS) return;
  const std::string message =
      fmt::format("cuSPARSE failed to {}: {}", action, ENTRAIN_CUSPARSE(cusparseGetErrorString)(status));
  if (status != CUSPARSE_STATUS_INSUFFICIENT_RESOURCES && status != CUSPARSE_STATUS_ALLOC_FAILED) {
    throw DeviceError(message);
  }
  static_cast<void>(cudaGetLastError());  // a failed allocation inside it must not spoil the retry
  throw DeviceFull(message);
}

auto describe(const Operand& matrix, std::size_t columns) {
  cusparseSpMatDescr_t descriptor = nullptr;
  check(ENTRAIN_CUSPARSE(cusparseCreateCsr)(
            &descriptor, static_cast<std::int64_t>(matrix.rows()), static_cast<std::int64_t>(columns),
            static_cast<std::int64_t>(matrix.indices.size()), matrix.offsets.data(), matrix.indices.data(),
            matrix.values.data(), CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F),
        "describe a matrix");
  return std::unique_ptr<cusparseSpMatDescr, decltype(&cusparseDestroySpMat)>(descriptor,
                                                                              ENTRAIN_CUSPARSE(cusparseDestroySpMat));
}

}  // namespace

SparseMultiplier::SparseMultiplier(Device& device)
    : device_(device), handle_(nullptr, ENTRAIN_CUSPARSE(cusparseDestroy)) {
  device.make_current();
  cusparseHandle_t handle = nullptr;
  check(ENTRAIN_CUSPARSE(cusparseCreate)(&handle), "start");
  handle_.reset(handle);
  check(ENTRAIN_CUSPARSE(cusparseSetStream)(handle, device.stream()), "take the stream");
}

Operand SparseMultiplier::multiply(const Operands& operands) {
  const std::size_t size = operands.sources.rows() / 2;
  Operand product{Buffer<int>(device_, operands.factors.offsets.size()), {}, {}};
  const auto left = describe(operands.factors, operands.sources.rows());
  const auto right = describe(operands.sources, size);
  const auto result = describe(product, size);
  cusparseSpGEMMDescr_t plan = nullptr;
  check(ENTRAIN_CUSPARSE(cusparseSpGEMM_createDescr)(&plan), "plan a product");
  const std::unique_ptr<cusparseSpGEMMDescr, decltype(&cusparseSpGEMM_destroyDescr)> plan_owner(
      plan, ENTRAIN_CUSPARSE(cusparseSpGEMM_destroyDescr));

  const double one = 1;
  const double zero = 0;
  const auto call = [&](auto stage, auto... workspace) {
    check(stage(handle_.get(), CUSPARSE_OPERATION_NON_TRANSPOSE, CUSPARSE_OPERATION_NON_TRANSPOSE, &one, left.get(),
                right.get(), &zero, result.get(), CUDA_R_64F, CUSPARSE_SPGEMM_DEFAULT, plan, workspace...),
          "multiply");
  };
  const auto call_with_workspace = [&](auto stage) {
    std::size_t bytes = 0;
    call(stage, &bytes, nullptr);
    Buffer<std::byte> workspace(device_, bytes + 1);  // a null buffer would only ask the size again
    call(stage, &bytes, workspace.data());
    return workspace;
  };
  // Both must last until the copy.
  const Buffer<std::byte> estimation_space = call_with_workspace(ENTRAIN_CUSPARSE(cusparseSpGEMM_workEstimation));
  const Buffer<std::byte> compute_space = call_with_workspace(ENTRAIN_CUSPARSE(cusparseSpGEMM_compute));

  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::int64_t entries = 0;
  check(ENTRAIN_CUSPARSE(cusparseSpMatGetSize)(result.get(), &rows, &columns, &entries), "size a product");
  product.indices = Buffer<int>(device_, entries);
  product.values = Buffer<double>(device_, entries);
  check(ENTRAIN_CUSPARSE(cusparseCsrSetPointers)(result.get(), product.offsets.data(), product.indices.data(),
                                                 product.values.data()),
        "place a product");
  call(ENTRAIN_CUSPARSE(cusparseSpGEMM_copy));
  return product;
}

}  // namespace entrain::gpu
