#include "cuda/sparse_product.h"

#include <fmt/core.h>

namespace entrain::gpu {
namespace {

void check(cusparseStatus_t status, const char* action) {
  if (status == CUSPARSE_STATUS_SUCCESS) return;
  const std::string message = fmt::format("cuSPARSE failed to {}: {}", action, cusparseGetErrorString(status));
  if (status != CUSPARSE_STATUS_INSUFFICIENT_RESOURCES && status != CUSPARSE_STATUS_ALLOC_FAILED) {
    throw DeviceError(message);
  }
  static_cast<void>(cudaGetLastError());  // a failed allocation inside it must not spoil the retry
  throw DeviceFull(message);
}

auto describe(const Operand& matrix, std::size_t columns) {
  cusparseSpMatDescr_t descriptor = nullptr;
  check(cusparseCreateCsr(&descriptor, static_cast<std::int64_t>(matrix.rows()), static_cast<std::int64_t>(columns),
                          static_cast<std::int64_t>(matrix.indices.size()), matrix.offsets.data(),
                          matrix.indices.data(), matrix.values.data(), CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                          CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F),
        "describe a matrix");
  return std::unique_ptr<cusparseSpMatDescr, decltype(&cusparseDestroySpMat)>(descriptor, cusparseDestroySpMat);
}

}  // namespace

SparseMultiplier::SparseMultiplier(Device& device) : device_(device) {
  cusparseHandle_t handle = nullptr;
  check(cusparseCreate(&handle), "start");
  handle_.reset(handle);
  check(cusparseSetStream(handle, device.stream()), "take the stream");
}

Operand SparseMultiplier::multiply(const Operands& operands) {
  const std::size_t size = operands.sources.rows();
  Operand product{Buffer<int>(device_, operands.factors.offsets.size()), {}, {}};
  const auto left = describe(operands.factors, size);
  const auto right = describe(operands.sources, size);
  const auto result = describe(product, size);
  cusparseSpGEMMDescr_t plan = nullptr;
  check(cusparseSpGEMM_createDescr(&plan), "plan a product");
  const std::unique_ptr<cusparseSpGEMMDescr, decltype(&cusparseSpGEMM_destroyDescr)> plan_owner(
      plan, cusparseSpGEMM_destroyDescr);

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
  const Buffer<std::byte> estimation_space = call_with_workspace(cusparseSpGEMM_workEstimation);
  const Buffer<std::byte> compute_space = call_with_workspace(cusparseSpGEMM_compute);

  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::int64_t entries = 0;
  check(cusparseSpMatGetSize(result.get(), &rows, &columns, &entries), "size a product");
  product.indices = Buffer<int>(device_, entries);
  product.values = Buffer<double>(device_, entries);
  check(cusparseCsrSetPointers(result.get(), product.offsets.data(), product.indices.data(), product.values.data()),
        "place a product");
  call(cusparseSpGEMM_copy);
  return product;
}

}  // namespace entrain::gpu
