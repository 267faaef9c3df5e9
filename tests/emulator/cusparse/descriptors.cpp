// The model's handle, status texts and CSR descriptors. Nothing here touches device memory.
#include <algorithm>
#include <tuple>

#include "model.h"

using namespace cusparse_model;

namespace {

struct StatusText {
  const char *name, *meaning;
};

StatusText describe(cusparseStatus_t status) {
  static constexpr StatusText kByValue[] = {{"CUSPARSE_STATUS_SUCCESS", "success"},
                                            {"CUSPARSE_STATUS_NOT_INITIALIZED", "not initialized"},
                                            {"CUSPARSE_STATUS_ALLOC_FAILED", "allocation failed"},
                                            {"CUSPARSE_STATUS_INVALID_VALUE", "invalid value"},
                                            {"CUSPARSE_STATUS_ARCH_MISMATCH", "architecture mismatch"},
                                            {"CUSPARSE_STATUS_MAPPING_ERROR", "mapping error"},
                                            {"CUSPARSE_STATUS_EXECUTION_FAILED", "execution failed"},
                                            {"CUSPARSE_STATUS_INTERNAL_ERROR", "internal error"},
                                            {"CUSPARSE_STATUS_MATRIX_TYPE_NOT_SUPPORTED", "matrix type not supported"},
                                            {"CUSPARSE_STATUS_ZERO_PIVOT", "zero pivot"},
                                            {"CUSPARSE_STATUS_NOT_SUPPORTED", "not supported"},
                                            {"CUSPARSE_STATUS_INSUFFICIENT_RESOURCES", "insufficient resources"}};
  const size_t value = status;
  return value < std::size(kByValue) ? kByValue[value] : StatusText{"unknown status", "unknown status"};
}

void require_arrays(const cusparseSpMatDescr& m) {
  require(m.nnz == 0 || ((m.offsets != nullptr) && (m.columns != nullptr) && (m.values != nullptr)),
          "a matrix with entries needs all three arrays");
}

// SpGEMM takes 64-bit indices since CUDA 13.0 (release notes, CUSPARSE-2365).
cusparseSpMatDescr* create_matrix(const cusparseSpMatDescr& m, cusparseIndexType_t column_type,
                                  cusparseIndexBase_t base) {
  require(m.index_type == column_type && (column_type == CUSPARSE_INDEX_32I || column_type == CUSPARSE_INDEX_64I),
          "offsets and columns must both be 32-bit or both 64-bit", CUSPARSE_STATUS_NOT_SUPPORTED);
  require(base == CUSPARSE_INDEX_BASE_ZERO && (m.value_type == CUDA_R_32F || m.value_type == CUDA_R_64F),
          "only zero-based float and double matrices are modelled", CUSPARSE_STATUS_NOT_SUPPORTED);
  require(std::min({m.rows, m.cols, m.nnz}) >= 0, "sizes must not be negative");
  require(column_type == CUSPARSE_INDEX_64I || std::max({m.rows, m.cols, m.nnz}) <= INT32_MAX,
          "sizes must fit the index type");
  require(m.nnz <= static_cast<double>(m.rows) * m.cols, "nnz must not exceed rows * cols");
  require_arrays(m);
  return create(m);
}

}  // namespace

const char* cusparseGetErrorName(cusparseStatus_t status) { return describe(status).name; }

const char* cusparseGetErrorString(cusparseStatus_t status) { return describe(status).meaning; }

cusparseStatus_t cusparseCreate(cusparseHandle_t* handle) {
  return guard(__func__, [&] { output(handle) = create(cusparseContext{}); });
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
  return guard(__func__, [&] { destroy(handle); });
}

cusparseStatus_t cusparseGetVersion(cusparseHandle_t handle, int* version) {
  return guard(__func__, [&] {
    live_object(handle);
    output(version) = CUSPARSE_VERSION;
  });
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
  return guard(__func__, [&] { live_object(handle).stream = stream; });
}

cusparseStatus_t cusparseGetStream(cusparseHandle_t handle, cudaStream_t* stream) {
  return guard(__func__, [&] { output(stream) = live_object(handle).stream; });
}

cusparseStatus_t cusparseSetPointerMode(cusparseHandle_t handle, cusparsePointerMode_t mode) {
  return guard(__func__, [&] { live_object(handle).pointer_mode = mode; });
}

cusparseStatus_t cusparseGetPointerMode(cusparseHandle_t handle, cusparsePointerMode_t* mode) {
  return guard(__func__, [&] { output(mode) = live_object(handle).pointer_mode; });
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t* matrix, int64_t rows, int64_t cols, int64_t nnz, void* offsets,
                                   void* columns, void* values, cusparseIndexType_t offset_type,
                                   cusparseIndexType_t column_type, cusparseIndexBase_t base, cudaDataType type) {
  return guard(__func__, [&] {
    output(matrix) = create_matrix({rows, cols, nnz, offsets, columns, values, offset_type, type}, column_type, base);
  });
}

cusparseStatus_t cusparseCreateConstCsr(cusparseConstSpMatDescr_t* matrix, int64_t rows, int64_t cols, int64_t nnz,
                                        const void* offsets, const void* columns, const void* values,
                                        cusparseIndexType_t offset_type, cusparseIndexType_t column_type,
                                        cusparseIndexBase_t base, cudaDataType type) {
  return guard(__func__, [&] {
    output(matrix) = create_matrix({rows, cols, nnz, const_cast<void*>(offsets), const_cast<void*>(columns),
                                    const_cast<void*>(values), offset_type, type},
                                   column_type, base);
  });
}

cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t matrix) {
  return guard(__func__, [&] { destroy(matrix); });
}

cusparseStatus_t cusparseCsrSetPointers(cusparseSpMatDescr_t matrix, void* offsets, void* columns, void* values) {
  return guard(__func__, [&] {
    cusparseSpMatDescr changed = live_object(matrix);
    changed.offsets = offsets;
    changed.columns = columns;
    changed.values = values;
    require_arrays(changed);
    *matrix = changed;
  });
}

cusparseStatus_t cusparseSpMatGetSize(cusparseConstSpMatDescr_t matrix, int64_t* rows, int64_t* cols, int64_t* nnz) {
  return guard(__func__, [&] {
    const cusparseSpMatDescr& m = live_object(matrix);
    std::tie(output(rows), output(cols), output(nnz)) = std::tie(m.rows, m.cols, m.nnz);
  });
}

cusparseStatus_t cusparseCsrGet(cusparseSpMatDescr_t matrix, int64_t* rows, int64_t* cols, int64_t* nnz, void** offsets,
                                void** columns, void** values, cusparseIndexType_t* offset_type,
                                cusparseIndexType_t* column_type, cusparseIndexBase_t* base, cudaDataType* type) {
  return guard(__func__, [&] {
    const cusparseSpMatDescr& m = live_object(matrix);
    std::tie(output(rows), output(cols), output(nnz)) = std::tie(m.rows, m.cols, m.nnz);
    std::tie(output(offsets), output(columns), output(values)) = std::tie(m.offsets, m.columns, m.values);
    output(offset_type) = output(column_type) = m.index_type;
    output(base) = CUSPARSE_INDEX_BASE_ZERO;
    output(type) = m.value_type;
  });
}
