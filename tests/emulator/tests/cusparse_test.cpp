// Tests of the cuSPARSE model: products against a dense computation, and each refusal.
#include <cuda_runtime_api.h>
#include <cusparse.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <functional>
#include <numeric>
#include <random>
#include <string>
#include <tuple>
#include <vector>

namespace {

constexpr auto kOk = CUSPARSE_STATUS_SUCCESS;
constexpr auto kInvalid = CUSPARSE_STATUS_INVALID_VALUE;
constexpr auto kUnsupported = CUSPARSE_STATUS_NOT_SUPPORTED;
constexpr auto kInsufficient = CUSPARSE_STATUS_INSUFFICIENT_RESOURCES;
constexpr auto k32 = CUSPARSE_INDEX_32I, k64 = CUSPARSE_INDEX_64I;
constexpr auto kZeroBased = CUSPARSE_INDEX_BASE_ZERO;
constexpr char kLimit[] = "CUDA_EMULATOR_SPGEMM_LIMIT";

struct Csr {
  int64_t rows, cols;
  std::vector<int64_t> offsets, columns;
  std::vector<double> values;
  bool operator==(const Csr&) const = default;
};

// Its square has 5 products and 4 entries, one of which cancels to zero.
Csr small_matrix() { return {2, 2, {0, 2, 3}, {0, 1, 0}, {1, -1, 1}}; }

Csr ones_matrix(int64_t rows, int64_t cols) {
  Csr m{rows, cols, {0}, {}, std::vector<double>(rows * cols, 1)};
  for (int64_t i = 0; i < rows * cols; ++i) m.columns.push_back(i % cols);
  for (int64_t row = 1; row <= rows; ++row) m.offsets.push_back(row * cols);
  return m;
}

// Small whole numbers, zero among them, keep every sum exact in float.
Csr random_matrix(int64_t rows, int64_t cols, unsigned seed) {
  std::mt19937 random(seed);
  Csr m{rows, cols, {0}, {}, {}};
  for (int64_t row = 0; row < rows; ++row) {
    for (int64_t column = 0; column < cols && row % 7 != 3; ++column) {
      if (random() % 6 != 0) continue;
      m.columns.push_back(column);
      m.values.push_back(static_cast<int>(random() % 9) - 4);
    }
    m.offsets.push_back(m.columns.size());
  }
  return m;
}

Csr dense_product(const Csr& a, const Csr& b, double alpha = 1) {
  const auto at = [](const Csr& m, int64_t row, int64_t column) -> const double* {
    for (int64_t i = m.offsets[row]; i < m.offsets[row + 1]; ++i) {
      if (m.columns[i] == column) return &m.values[i];
    }
    return nullptr;
  };
  Csr c{a.rows, b.cols, {0}, {}, {}};
  for (int64_t row = 0; row < a.rows; ++row) {
    for (int64_t column = 0; column < b.cols; ++column) {
      std::vector<double> terms;
      for (int64_t k = 0; k < a.cols; ++k) {
        if ((at(a, row, k) != nullptr) && (at(b, k, column) != nullptr))
          terms.push_back(*at(a, row, k) * *at(b, k, column));
      }
      if (terms.empty()) continue;
      c.columns.push_back(column);
      c.values.push_back(alpha * std::accumulate(terms.begin(), terms.end(), 0.0));
    }
    c.offsets.push_back(c.columns.size());
  }
  return c;
}

// Holds every argument of one product as a member, so that a test can spoil any one of them between two steps.
class Cusparse : public testing::Test {
 protected:
  void SetUp() override {
    unsetenv(kLimit);
    ASSERT_EQ(cusparseCreate(&handle), kOk);
    ASSERT_EQ(cusparseSpGEMM_createDescr(&descr), kOk);
  }

  void TearDown() override {
    unsetenv(kLimit);
    EXPECT_EQ(cusparseSpGEMM_destroyDescr(descr), kOk);
    for (cusparseSpMatDescr_t matrix : matrices) EXPECT_EQ(cusparseDestroySpMat(matrix), kOk);
    EXPECT_EQ(cusparseDestroy(handle), kOk);
    for (void* pointer : allocations) EXPECT_EQ(cudaFree(pointer), cudaSuccess);
    cudaGetLastError();  // A refusal can leave the error of a rejected copy behind.
  }

  void* allocate(size_t bytes) {
    void* pointer = nullptr;
    if (bytes == 0) return pointer;
    EXPECT_EQ(cudaMalloc(&pointer, bytes), cudaSuccess);
    return allocations.emplace_back(pointer);
  }

  void release(void* pointer) {
    std::erase(allocations, pointer);
    EXPECT_EQ(cudaFree(pointer), cudaSuccess);
  }

  template <class Stored, class Host>
  void* put_array(const std::vector<Host>& host, void* device = nullptr) {
    const std::vector<Stored> stored(host.begin(), host.end());
    const size_t bytes = stored.size() * sizeof(Stored);
    if (!device) device = allocate(bytes);
    EXPECT_TRUE(bytes == 0 || cudaMemcpy(device, stored.data(), bytes, cudaMemcpyHostToDevice) == cudaSuccess);
    return device;
  }

  template <class Stored, class Host>
  std::vector<Host> get_array(const void* device, size_t count) {
    std::vector<Stored> stored(count);
    const size_t bytes = count * sizeof(Stored);
    EXPECT_TRUE(bytes == 0 || cudaMemcpy(stored.data(), device, bytes, cudaMemcpyDeviceToHost) == cudaSuccess);
    return {stored.begin(), stored.end()};
  }

  void* put_indices(const std::vector<int64_t>& host) {
    return index == k32 ? put_array<int32_t>(host) : put_array<int64_t>(host);
  }
  void* put_values(const std::vector<double>& host) {
    return type == CUDA_R_32F ? put_array<float>(host) : put_array<double>(host);
  }

  cusparseSpMatDescr_t describe(int64_t rows, int64_t cols, int64_t nnz, void* offsets, void* columns, void* values) {
    cusparseSpMatDescr_t m = nullptr;
    EXPECT_EQ(cusparseCreateCsr(&m, rows, cols, nnz, offsets, columns, values, index, index, kZeroBased, type), kOk);
    return matrices.emplace_back(m);
  }

  cusparseSpMatDescr_t upload(const Csr& m) {
    return describe(m.rows, m.cols, m.columns.size(), put_indices(m.offsets), put_indices(m.columns),
                    put_values(m.values));
  }

  struct Arrays {
    int64_t rows, cols, nnz;
    void *offsets, *columns, *values;
  };

  static Arrays inspect(cusparseSpMatDescr_t matrix) {
    Arrays m{};
    cusparseIndexType_t offset_type;
    cusparseIndexType_t column_type;
    cusparseIndexBase_t base;
    cudaDataType value_type;
    EXPECT_EQ(cusparseCsrGet(matrix, &m.rows, &m.cols, &m.nnz, &m.offsets, &m.columns, &m.values, &offset_type,
                             &column_type, &base, &value_type),
              kOk);
    return m;
  }

  Csr read_result() {
    const Arrays m = inspect(c);
    const auto indices = [&](void* p, size_t n) {
      return index == k32 ? get_array<int32_t, int64_t>(p, n) : get_array<int64_t, int64_t>(p, n);
    };
    return {
        m.rows, m.cols, indices(m.offsets, m.rows + 1), indices(m.columns, m.nnz),
        type == CUDA_R_32F ? get_array<float, double>(m.values, m.nnz) : get_array<double, double>(m.values, m.nnz)};
  }

  void load(const Csr& host_a = small_matrix(), const Csr& host_b = small_matrix()) {
    a = upload(host_a);
    b = upload(host_b);
    c = describe(host_a.rows, host_b.cols, 0, put_indices(std::vector<int64_t>(host_a.rows + 1)), nullptr, nullptr);
  }

  template <class Function, class... Rest>
  cusparseStatus_t make_call(Function function, Rest... rest) {
    const float floats[] = {static_cast<float>(alpha), static_cast<float>(beta)};
    const void* host_alpha = type == CUDA_R_32F ? static_cast<const void*>(&floats[0]) : &alpha;
    const void* host_beta = type == CUDA_R_32F ? static_cast<const void*>(&floats[1]) : &beta;
    return function(handle, op, CUSPARSE_OPERATION_NON_TRANSPOSE, device_alpha ? device_alpha : host_alpha, a, b,
                    device_beta ? device_beta : host_beta, c, type, alg, descr, rest...);
  }

  cusparseStatus_t run_work(void* buffer) { return make_call(cusparseSpGEMM_workEstimation, &size1, buffer); }
  cusparseStatus_t run_estimate(void* buffer) {
    return make_call(cusparseSpGEMM_estimateMemory, chunk, &size3, buffer, &size2);
  }
  cusparseStatus_t run_compute(void* buffer) { return make_call(cusparseSpGEMM_compute, &size2, buffer); }
  cusparseStatus_t run_copy() { return make_call(cusparseSpGEMM_copy); }

  // Each of these runs every step up to the one it names, and stops at the first refusal.
  cusparseStatus_t through_work() {
    if (const auto status = run_work(nullptr)) return status;
    return run_work(buffer1 = allocate(size1));
  }

  cusparseStatus_t through_size2() {
    if (const auto status = through_work()) return status;
    if (alg != CUSPARSE_SPGEMM_ALG2 && alg != CUSPARSE_SPGEMM_ALG3) return run_compute(nullptr);
    if (const auto status = run_estimate(nullptr)) return status;
    void* buffer3 = allocate(size3);
    const auto status = run_estimate(buffer3);
    release(buffer3);
    return status;
  }

  cusparseStatus_t through_compute() {
    if (const auto status = through_size2()) return status;
    return run_compute(buffer2 = allocate(size2));
  }

  cusparseStatus_t through_set_pointers(int64_t missing = 0) {
    if (const auto status = through_compute()) return status;
    const Arrays m = inspect(c);
    return cusparseCsrSetPointers(c, m.offsets, put_indices(std::vector<int64_t>(m.nnz)),
                                  put_values(std::vector<double>(m.nnz - missing, 99)));
  }

  cusparseStatus_t through_copy() {
    if (const auto status = through_set_pointers()) return status;
    return run_copy();
  }

  void new_descriptor() {
    ASSERT_EQ(cusparseSpGEMM_destroyDescr(descr), kOk);
    ASSERT_EQ(cusparseSpGEMM_createDescr(&descr), kOk);
  }

  cusparseHandle_t handle = nullptr;
  cusparseSpGEMMDescr_t descr = nullptr;
  cusparseSpMatDescr_t a = nullptr, b = nullptr, c = nullptr;
  cusparseOperation_t op = CUSPARSE_OPERATION_NON_TRANSPOSE;
  cusparseSpGEMMAlg_t alg = CUSPARSE_SPGEMM_DEFAULT;
  cusparseIndexType_t index = k32;
  cudaDataType type = CUDA_R_32F;
  double alpha = 1, beta = 0;
  float chunk = 0.25;
  void *device_alpha = nullptr, *device_beta = nullptr, *buffer1 = nullptr, *buffer2 = nullptr;
  size_t size1 = 0, size2 = 0, size3 = 0;
  std::vector<void*> allocations;
  std::vector<cusparseSpMatDescr_t> matrices;
};

// The runtime may add lines of its own about a rejected copy, so only the model's lines are counted.
void expect_refusal(const std::function<cusparseStatus_t()>& call, cusparseStatus_t status, const std::string& rule) {
  testing::internal::CaptureStderr();
  const cusparseStatus_t returned = call();
  const std::string printed = testing::internal::GetCapturedStderr();
  EXPECT_EQ(returned, status) << printed;
  const size_t line = printed.find("cusparse model: ");
  EXPECT_EQ(line, printed.rfind("cusparse model: ")) << printed;
  EXPECT_NE(printed.find(rule, line), std::string::npos) << "expected \"" << rule << "\" in: " << printed;
}

#define EXPECT_REFUSED(call, status, rule) expect_refusal([&] { return call; }, status, rule)

TEST_F(Cusparse, MatchesDenseProductForEveryAlgorithmAndType) {
  unsigned seed = 0;
  alpha = -2;
  for (auto each_alg : {CUSPARSE_SPGEMM_DEFAULT, CUSPARSE_SPGEMM_ALG1, CUSPARSE_SPGEMM_ALG2, CUSPARSE_SPGEMM_ALG3}) {
    for (auto each_type : {CUDA_R_32F, CUDA_R_64F}) {
      for (auto each_index : {k32, k64}) {
        std::tie(alg, type, index) = std::tie(each_alg, each_type, each_index);
        const Csr host_a = random_matrix(23, 31, ++seed);
        const Csr host_b = random_matrix(31, 17, ++seed);
        load(host_a, host_b);
        new_descriptor();
        ASSERT_EQ(through_copy(), kOk);
        EXPECT_EQ(read_result(), dense_product(host_a, host_b, alpha)) << "seed " << seed;
      }
    }
  }
}

TEST_F(Cusparse, SquaresOneMatrixAndKeepsZeros) {
  load();
  b = a;
  ASSERT_EQ(through_copy(), kOk);
  EXPECT_EQ(read_result(), (Csr{2, 2, {0, 2, 4}, {0, 1, 0, 1}, {0, -1, 1, -1}}));
  int64_t products;
  int64_t rows;
  int64_t cols;
  int64_t nnz;
  ASSERT_EQ(cusparseSpGEMM_getNumProducts(descr, &products), kOk);
  EXPECT_EQ(products, 5);
  ASSERT_EQ(cusparseSpMatGetSize(c, &rows, &cols, &nnz), kOk);
  EXPECT_EQ(nnz, 4);
}

TEST_F(Cusparse, SumsFloatsInFloat) {
  load({1, 3, {0, 3}, {0, 1, 2}, {1 << 24, 1, 1}}, ones_matrix(3, 1));
  ASSERT_EQ(through_copy(), kOk);
  EXPECT_EQ(read_result().values[0], 1 << 24);
}

TEST_F(Cusparse, AddsBetaTimesC) {
  beta = 10;
  load();
  c = upload(ones_matrix(2, 2));
  ASSERT_EQ(through_compute(), kOk);
  ASSERT_EQ(run_copy(), kOk);
  EXPECT_EQ(read_result().values, (std::vector<double>{10, 9, 11, 9}));
}

TEST_F(Cusparse, ReadsScalarsFromTheDevice) {
  load();
  ASSERT_EQ(cusparseSetPointerMode(handle, CUSPARSE_POINTER_MODE_DEVICE), kOk);
  device_alpha = put_values({3});
  device_beta = put_values({0});
  ASSERT_EQ(through_copy(), kOk);
  EXPECT_EQ(read_result(), dense_product(small_matrix(), small_matrix(), 3));
}

TEST_F(Cusparse, AcceptsZeroDimensions) {
  for (auto [m, k, n] : {std::tuple{0, 2, 2}, {2, 0, 2}, {2, 2, 0}}) {
    load(ones_matrix(m, k), ones_matrix(k, n));
    new_descriptor();
    ASSERT_EQ(through_copy(), kOk);
    EXPECT_EQ(read_result(), dense_product(ones_matrix(m, k), ones_matrix(k, n)));
  }
}

TEST_F(Cusparse, AsksForLessMemoryWithEachAlgorithm) {
  load(ones_matrix(50, 50), ones_matrix(50, 50));
  size_t previous = SIZE_MAX;
  for (auto each_alg : {CUSPARSE_SPGEMM_ALG1, CUSPARSE_SPGEMM_ALG2, CUSPARSE_SPGEMM_ALG3}) {
    alg = each_alg;
    ASSERT_EQ(through_size2(), kOk);
    EXPECT_LT(size2, previous);
    EXPECT_GT(size2, 50U * 50 * 50 * (alg == CUSPARSE_SPGEMM_ALG1 ? 28 : 4));
    previous = size2;
  }
}

TEST_F(Cusparse, AnswersQueries) {
  int version;
  cudaStream_t stream;
  cusparsePointerMode_t mode;
  ASSERT_EQ(cusparseGetVersion(handle, &version), kOk);
  EXPECT_EQ(version, CUSPARSE_VERSION);
  ASSERT_EQ(cusparseSetStream(handle, cudaStreamPerThread), kOk);
  ASSERT_EQ(cusparseGetStream(handle, &stream), kOk);
  EXPECT_EQ(stream, cudaStreamPerThread);
  ASSERT_EQ(cusparseGetPointerMode(handle, &mode), kOk);
  EXPECT_EQ(mode, CUSPARSE_POINTER_MODE_HOST);
  EXPECT_STREQ(cusparseGetErrorName(kInsufficient), "CUSPARSE_STATUS_INSUFFICIENT_RESOURCES");
  EXPECT_STREQ(cusparseGetErrorString(kInvalid), "invalid value");
}

TEST_F(Cusparse, RefusesNullAndDestroyedObjects) {
  EXPECT_REFUSED(cusparseGetVersion(handle, nullptr), kInvalid, "output pointer");
  EXPECT_REFUSED(cusparseSetStream(nullptr, nullptr), kInvalid, "null or destroyed");
  load();
  std::erase(matrices, a);
  ASSERT_EQ(cusparseDestroySpMat(a), kOk);
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "null or destroyed");
  EXPECT_REFUSED(cusparseDestroySpMat(a), kInvalid, "null or destroyed");
}

TEST_F(Cusparse, RefusesBadDescriptors) {
  cusparseConstSpMatDescr_t m;
  void* p = allocate(64);
  const auto create = [&](int64_t rows, int64_t nnz, void* values, cusparseIndexType_t offset_type = k32,
                          cusparseIndexBase_t base = kZeroBased, cudaDataType value_type = CUDA_R_32F) {
    return cusparseCreateConstCsr(&m, rows, 2, nnz, p, p, values, offset_type, k32, base, value_type);
  };
  EXPECT_REFUSED(create(2, 1, p, k64), kUnsupported, "both be 32-bit or both 64-bit");
  EXPECT_REFUSED(create(2, 1, p, k32, CUSPARSE_INDEX_BASE_ONE), kUnsupported, "zero-based");
  EXPECT_REFUSED(create(2, 1, p, k32, kZeroBased, CUDA_R_16F), kUnsupported, "float and double");
  EXPECT_REFUSED(create(-1, 0, p), kInvalid, "negative");
  EXPECT_REFUSED(create(int64_t{1} << 31, 1, p), kInvalid, "fit the index type");
  EXPECT_REFUSED(create(2, 5, p), kInvalid, "rows * cols");
  EXPECT_REFUSED(create(2, 1, nullptr), kInvalid, "all three arrays");
  EXPECT_REFUSED(cusparseCsrSetPointers(upload(small_matrix()), p, nullptr, p), kInvalid, "all three arrays");
  ASSERT_EQ(create(2, 1, p), kOk);
  EXPECT_EQ(cusparseDestroySpMat(m), kOk);
}

TEST_F(Cusparse, RefusesTranspose) {
  load();
  op = CUSPARSE_OPERATION_TRANSPOSE;
  EXPECT_REFUSED(run_work(nullptr), kUnsupported, "transposed");
}

TEST_F(Cusparse, RefusesMixedValueTypes) {
  load();
  type = CUDA_R_64F;
  EXPECT_REFUSED(run_work(nullptr), kUnsupported, "one value type");
}

TEST_F(Cusparse, RefusesMixedIndexTypes) {
  load();
  index = k64;
  b = upload(small_matrix());
  EXPECT_REFUSED(run_work(nullptr), kUnsupported, "one index type");
}

TEST_F(Cusparse, RefusesAlgorithmsOfTheReuseInterface) {
  load();
  alg = CUSPARSE_SPGEMM_CSR_ALG_DETERMINITIC;
  EXPECT_REFUSED(run_work(nullptr), kUnsupported, "the algorithm must be");
}

TEST_F(Cusparse, RefusesMismatchedDimensions) {
  load(ones_matrix(2, 3), ones_matrix(2, 3));
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "dimensions");
}

TEST_F(Cusparse, RefusesAProductInPlace) {
  load();
  c = a;
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "C must not be A or B");
}

TEST_F(Cusparse, RefusesCWithoutOffsets) {
  load();
  c = describe(2, 2, 0, nullptr, nullptr, nullptr);
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "C's offsets must be live device memory");
}

TEST_F(Cusparse, RefusesADestroyedStream) {
  load();
  cudaStream_t stream;
  ASSERT_EQ(cudaStreamCreate(&stream), cudaSuccess);
  ASSERT_EQ(cusparseSetStream(handle, stream), kOk);
  ASSERT_EQ(cudaStreamDestroy(stream), cudaSuccess);
  EXPECT_REFUSED(run_work(nullptr), CUSPARSE_STATUS_EXECUTION_FAILED, "stream");
}

TEST_F(Cusparse, RefusesScalarsOnTheWrongSide) {
  load();
  device_alpha = put_values({1});
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "must be host memory");
  ASSERT_EQ(cusparseSetPointerMode(handle, CUSPARSE_POINTER_MODE_DEVICE), kOk);
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "alpha and beta must be live device memory");
}

TEST_F(Cusparse, RefusesBadOffsets) {
  for (const std::vector<int64_t>& offsets : {std::vector<int64_t>{1, 2, 3}, {0, 4, 3}, {0, 2, 4}, {0, 1, 1}}) {
    load({2, 2, offsets, {0, 1, 0}, {1, 1, 1}});
    EXPECT_REFUSED(through_work(), kInvalid, "A's offsets must rise");
  }
}

TEST_F(Cusparse, RefusesColumnsOutOfRange) {
  for (int64_t column : {-1, 2}) {
    load(small_matrix(), {2, 2, {0, 2, 3}, {0, 1, column}, {1, 1, 1}});
    EXPECT_REFUSED(through_work(), kInvalid, "B's columns must be in range");
  }
}

TEST_F(Cusparse, RefusesUnsortedAndRepeatedColumns) {
  for (int64_t column : {0, 1}) {
    load({2, 2, {0, 2, 3}, {1, column, 0}, {1, 1, 1}});
    EXPECT_REFUSED(through_work(), kInvalid, "sorted and distinct");
  }
}

TEST_F(Cusparse, RefusesShortAndHostArrays) {
  load({2, 2, {0, 2, 3}, {0, 1, 0}, {1, 1}});
  EXPECT_REFUSED(through_work(), kInvalid, "A's values must be as large as declared");
  float values[3] = {};
  ASSERT_EQ(cusparseCsrSetPointers(a, inspect(a).offsets, inspect(a).columns, values), kOk);
  EXPECT_REFUSED(through_work(), kInvalid, "A's values must be live device memory");
}

TEST_F(Cusparse, RefusesEmptyProducts) {
  load({2, 2, {0, 0, 0}, {}, {}});
  EXPECT_REFUSED(through_work(), kUnsupported, "empty product");
}

TEST_F(Cusparse, RefusesStepsOutOfOrder) {
  load();
  void* buffer = allocate(size1 = size2 = 4096);
  int64_t products;
  EXPECT_REFUSED(run_work(buffer), kInvalid, "size query for buffer 1");
  EXPECT_REFUSED(cusparseSpGEMM_getNumProducts(descr, &products), kInvalid, "workEstimation must have run");
  EXPECT_REFUSED(run_compute(nullptr), kInvalid, "between workEstimation and copy");
  ASSERT_EQ(through_work(), kOk);
  EXPECT_REFUSED(run_compute(buffer), kInvalid, "size query for buffer 2");
  EXPECT_REFUSED(run_copy(), kInvalid, "once, after compute");
  ASSERT_EQ(through_copy(), kOk);
  EXPECT_REFUSED(run_copy(), kInvalid, "once, after compute");
  EXPECT_REFUSED(run_work(nullptr), kInvalid, "new SpGEMM descriptor");
}

TEST_F(Cusparse, RefusesMisusedMemoryEstimates) {
  load();
  ASSERT_EQ(through_work(), kOk);
  EXPECT_REFUSED(run_estimate(nullptr), kUnsupported, "only ALG2 and ALG3");
  alg = CUSPARSE_SPGEMM_ALG3;
  ASSERT_EQ(run_work(nullptr), kOk);
  EXPECT_REFUSED(run_estimate(nullptr), kInvalid, "between workEstimation and compute");
  ASSERT_EQ(through_work(), kOk);
  EXPECT_REFUSED(run_compute(nullptr), kInvalid, "from estimateMemory");
  EXPECT_REFUSED(run_estimate(allocate(size3 = 4096)), kInvalid, "size query for buffer 3");
  ASSERT_EQ(run_estimate(nullptr), kOk);
  chunk = 0.125;
  EXPECT_REFUSED(run_estimate(allocate(size3)), kInvalid, "same chunk_fraction");
}

TEST_F(Cusparse, RefusesChunkFractionsOutOfRange) {
  load();
  alg = CUSPARSE_SPGEMM_ALG3;
  for (float fraction : {0.0F, 1.5F}) {
    chunk = fraction;
    EXPECT_REFUSED(through_size2(), kInvalid, "(0, 1]");
  }
}

TEST_F(Cusparse, RefusesArgumentsThatChange) {
  load();
  ASSERT_EQ(through_set_pointers(), kOk);
  alpha = 2;
  EXPECT_REFUSED(run_copy(), kInvalid, "same in every step");
}

TEST_F(Cusparse, RefusesInputsThatChange) {
  load();
  ASSERT_EQ(through_size2(), kOk);
  put_array<float>(std::vector{7.0}, inspect(b).values);
  EXPECT_REFUSED(run_compute(allocate(size2)), kInvalid, "must stay unchanged");
}

TEST_F(Cusparse, RefusesBadBuffers) {
  load();
  ASSERT_EQ(run_work(nullptr), kOk);
  std::vector<char> host(size1);
  EXPECT_REFUSED(run_work(host.data()), kInvalid, "buffer 1 must be live device memory");
  EXPECT_REFUSED(run_work(static_cast<char*>(allocate(size1 + 8)) + 8), kInvalid, "aligned to 16 bytes");
  EXPECT_REFUSED(run_work(allocate(size1 - 1)), kInvalid, "buffer 1 must be as large as declared");
  ASSERT_EQ(through_size2(), kOk);
  EXPECT_REFUSED(run_compute(allocate(--size2)), kInsufficient, "buffer 2 is smaller");
}

TEST_F(Cusparse, RefusesBuffer1FreedBeforeCopy) {
  load();
  ASSERT_EQ(through_set_pointers(), kOk);
  release(buffer1);
  EXPECT_REFUSED(run_copy(), kInvalid, "buffer 1 must be live");
}

TEST_F(Cusparse, RefusesBuffer2FreedBeforeCopy) {
  load();
  ASSERT_EQ(through_set_pointers(), kOk);
  release(buffer2);
  EXPECT_REFUSED(run_copy(), kInvalid, "buffer 2 must be live");
}

TEST_F(Cusparse, RefusesOneAllocationForBothBuffers) {
  load();
  void* shared = allocate(4096);
  ASSERT_EQ(run_work(nullptr), kOk);
  ASSERT_EQ(run_work(shared), kOk);
  ASSERT_EQ(run_compute(nullptr), kOk);
  EXPECT_REFUSED(run_compute(shared), kInvalid, "buffer 1 must stay untouched");
}

TEST_F(Cusparse, RefusesCopyBeforeSetPointers) {
  load();
  ASSERT_EQ(through_compute(), kOk);
  EXPECT_REFUSED(run_copy(), kInvalid, "C's columns must be live device memory");
}

TEST_F(Cusparse, RefusesCopyIntoAShortC) {
  load();
  ASSERT_EQ(through_set_pointers(1), kOk);
  EXPECT_REFUSED(run_copy(), kInvalid, "C's values must be large enough");
}

TEST_F(Cusparse, RefusesCopyOverAnInput) {
  load(ones_matrix(2, 2), ones_matrix(2, 2));
  ASSERT_EQ(through_set_pointers(), kOk);
  ASSERT_EQ(cusparseCsrSetPointers(c, inspect(c).offsets, inspect(c).columns, inspect(a).values), kOk);
  EXPECT_REFUSED(run_copy(), kInvalid, "must stay unchanged");
}

TEST_F(Cusparse, RefusesBetaWithAnotherPattern) {
  beta = 1;
  const Csr identity{2, 2, {0, 1, 2}, {0, 1}, {1, 1}};
  load(identity, identity);
  c = upload({2, 2, {0, 1, 2}, {1, 0}, {1, 1}});
  ASSERT_EQ(through_compute(), kOk);
  EXPECT_REFUSED(run_copy(), kInvalid, "pattern of A * B");
}

TEST_F(Cusparse, RefusesProductsPastTheLoweredLimitUntilChunked) {
  load();
  setenv(kLimit, "5", 1);
  EXPECT_EQ(through_size2(), kOk);
  setenv(kLimit, "4", 1);
  EXPECT_REFUSED(through_work(), kInsufficient, "5 products exceed the limit of 4");
  alg = CUSPARSE_SPGEMM_ALG2;
  EXPECT_REFUSED(through_size2(), kInsufficient, "estimateMemory: 5 products");
  alg = CUSPARSE_SPGEMM_ALG3;
  chunk = 1;
  EXPECT_REFUSED(through_size2(), kInsufficient, "5 products in a chunk");
  chunk = 0.5;
  ASSERT_EQ(through_copy(), kOk);
  EXPECT_EQ(read_result(), dense_product(small_matrix(), small_matrix()));
}

TEST_F(Cusparse, RefusesAMalformedLimit) {
  load();
  setenv(kLimit, "1e6", 1);
  EXPECT_REFUSED(through_work(), kInvalid, "positive integer");
}

TEST_F(Cusparse, RefusesProductsPastTheBuiltInLimits) {
  load(ones_matrix(47000, 1), ones_matrix(1, 47000));
  EXPECT_REFUSED(through_work(), kInsufficient, "limit of 2147483647");
  load(ones_matrix(26000, 1), ones_matrix(1, 26000));
  EXPECT_REFUSED(through_size2(), kInsufficient, "compute: 676000000 ALG1 products");
  alg = CUSPARSE_SPGEMM_ALG2;
  EXPECT_REFUSED(through_size2(), kInsufficient, "estimateMemory: 676000000 products");
}

TEST_F(Cusparse, RefusesRowsPastTheLimitOfAlg1) {
  Csr tall{(1 << 22) + 1, 1, std::vector<int64_t>((1 << 22) + 2, 1), {0}, {1}};
  tall.offsets[0] = 0;
  load(tall, ones_matrix(1, 1));
  EXPECT_REFUSED(through_size2(), kInsufficient, "4194305 ALG1 rows");
}

}  // namespace
