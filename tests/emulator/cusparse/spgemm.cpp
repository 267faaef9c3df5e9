// The model's SpGEMM calls: their order, limits and workspaces.
#include <atomic>
#include <cmath>
#include <cstdlib>

#include "host_csr.h"

using namespace cusparse_model;

namespace {

// ALG1's workEstimation refuses more than 2^31 - 1 products (DGL's csr_mm.cu; CUDALibrarySamples#38). That 64-bit
// indices lift neither this limit nor the next two is our assumption.
constexpr int64_t kMaxProducts = INT32_MAX;
// Later steps give out sooner. By our count, ALG1 worked on 6.3e8 products and was refused on 1.25e9 in cupy#10033, and
// ALG2's estimateMemory failed on perhaps 1.4e9 in ginkgo#1794. The model stops at the count known to work, and assumes
// it for ALG2 and for one chunk of ALG3 too.
constexpr int64_t kMaxProductsAtOnce = 630'000'000;
// We found no documented row limit, but ALG1's compute failed on 2^22 + 1 rows in ginkgo#1794, where ALG2 worked.
constexpr int64_t kMaxAlg1Rows = 1 << 22;

// Workspace bytes with 32-bit indices. That float needs as much as double, and 64-bit indices twice as much, is our
// assumption. Buffer 1, per entry of A: dgl#3444 saw about 100 MB for 9.4e6 entries. We charge each row the same.
constexpr int64_t kBytesPerEntry = 12;
// Per product. cupy#7044 saw ALG1 take about 6 GB for 2.16e8 double products, or 28 bytes each. We found no measurement
// of the others, so all three figures are estimates from DGL's csr_mm.cu, which trusts 15 GB to hold 4e8
// products with ALG1, 8e8 with ALG2 and a chunk of 4.8e8 with ALG3.
constexpr int64_t kAlg1Bytes = 38, kAlg2Bytes = 19, kAlg3Bytes = 31;

enum class Stage { kNew, kWorkSized, kWorkEstimated, kMemorySized, kComputeSized, kComputed, kCopied };

// What must be the same in every call for one product.
struct Problem {
  cusparseHandle_t handle;
  cudaStream_t stream;
  cusparseSpMatDescr a, b;
  cusparseSpMatDescr_t c;
  void* c_offsets;
  double alpha, beta;
  cusparseSpGEMMAlg_t alg;
  bool operator==(const Problem&) const = default;
  bool chunked() const { return alg == CUSPARSE_SPGEMM_ALG3; }
  bool estimates_memory() const { return alg == CUSPARSE_SPGEMM_ALG2 || chunked(); }
  // Never zero, because a null buffer means a size query.
  size_t workspace_bytes(int64_t narrow) const { return 256 + narrow * (a.index_type == CUSPARSE_INDEX_64I ? 2 : 1); }
};

// A caller's buffer, filled with a byte of its own. Filling proves the size and ruins whatever else was kept there;
// probing it later shows whether the caller freed or reused it.
class Workspace {
 public:
  Workspace() = default;
  Workspace(void* data, size_t size, size_t asked, const std::string& name)
      : data_(static_cast<char*>(data)), size_(size), name_(name) {
    static std::atomic<unsigned> fills;
    fill_ = 0x81 + fills++ % 61;
    require(size >= asked, name + " is smaller than the size query asked for", CUSPARSE_STATUS_INSUFFICIENT_RESOURCES);
    require_device(data, 16, name);  // CUDA 13.0 release notes, CUSPARSE-2352.
    require(cudaMemset(data, fill_, size) == cudaSuccess && cudaStreamSynchronize(nullptr) == cudaSuccess,
            name + " must be as large as declared");
  }

  void require_intact() const {
    constexpr size_t kProbes = 64;
    for (size_t i = 0; (data_ != nullptr) && i <= kProbes; ++i) {
      require(read_array<uint8_t, uint8_t>(data_ + (size_ - 1) * i / kProbes, 1, name_)[0] == fill_,
              name_ + " must stay untouched until copy has run");
    }
  }

 private:
  char* data_ = nullptr;
  size_t size_ = 0;
  std::string name_;
  uint8_t fill_ = 0;
};

double read_scalar(const cusparseContext& context, const void* scalar, cudaDataType type) {
  if (context.pointer_mode == CUSPARSE_POINTER_MODE_DEVICE) {
    return (type == CUDA_R_32F ? read_array<float, double> : read_array<double, double>)(scalar, 1,
                                                                                         "alpha and beta")[0];
  }
  require((scalar != nullptr) && !on_device(scalar), "alpha and beta must be host memory in host pointer mode");
  return type == CUDA_R_32F ? *static_cast<const float*>(scalar) : *static_cast<const double*>(scalar);
}

// Checks the arguments that all four steps share, after waiting for the work that may be producing them.
Problem check_arguments(cusparseHandle_t handle, cusparseOperation_t op_a, cusparseOperation_t op_b, const void* alpha,
                        cusparseConstSpMatDescr_t mat_a, cusparseConstSpMatDescr_t mat_b, const void* beta,
                        cusparseSpMatDescr_t mat_c, cudaDataType type, cusparseSpGEMMAlg_t alg) {
  const cusparseContext& context = live_object(handle);
  const cusparseSpMatDescr& a = live_object(mat_a);
  const cusparseSpMatDescr& b = live_object(mat_b);
  const cusparseSpMatDescr& c = live_object(mat_c);
  require(op_a == CUSPARSE_OPERATION_NON_TRANSPOSE && op_b == op_a, "neither operand may be transposed",
          CUSPARSE_STATUS_NOT_SUPPORTED);
  require(a.value_type == type && b.value_type == type && c.value_type == type,
          "A, B, C and computeType must have one value type", CUSPARSE_STATUS_NOT_SUPPORTED);
  require(a.index_type == b.index_type && a.index_type == c.index_type, "A, B and C must have one index type",
          CUSPARSE_STATUS_NOT_SUPPORTED);
  if (alg == CUSPARSE_SPGEMM_DEFAULT) alg = CUSPARSE_SPGEMM_ALG1;
  require(alg >= CUSPARSE_SPGEMM_ALG1 && alg <= CUSPARSE_SPGEMM_ALG3,
          "the algorithm must be DEFAULT, ALG1, ALG2 or ALG3", CUSPARSE_STATUS_NOT_SUPPORTED);
  require(a.cols == b.rows && c.rows == a.rows && c.cols == b.cols, "the dimensions of A, B and C must agree");
  require(mat_c != mat_a && mat_c != mat_b, "C must not be A or B");
  // Older code passes null here, but NVIDIA's current samples, PyTorch and DGL all allocate the offsets first.
  require_device(c.offsets, 4, "C's offsets");
  require(cudaStreamSynchronize(context.stream) == cudaSuccess, "the handle's stream must be live and free of errors",
          CUSPARSE_STATUS_EXECUTION_FAILED);
  return {handle,
          context.stream,
          a,
          b,
          mat_c,
          c.offsets,
          read_scalar(context, alpha, type),
          read_scalar(context, beta, type),
          alg};
}

void require_at_most(int64_t count, int64_t limit, const std::string& what) {
  require(count <= limit, std::to_string(count) + " " + what + " exceed the limit of " + std::to_string(limit),
          CUSPARSE_STATUS_INSUFFICIENT_RESOURCES);
}

int64_t limit_from(const char* variable) {
  const char* text = std::getenv(variable);
  if (text == nullptr) return kMaxProducts;
  char* end;
  const int64_t limit = std::strtoll(text, &end, 10);
  require(limit > 0 && *end == '\0', std::string(variable) + " must be a positive integer");
  return std::min(limit, kMaxProducts);
}

int64_t product_limit() { return limit_from("CUDA_EMULATOR_SPGEMM_LIMIT"); }

// Users report refusals of small products too, which depend on the pattern. Here that is one heavy row.
void require_light_rows(const HostCsr& a, const HostCsr& b) {
  const int64_t limit = limit_from("CUDA_EMULATOR_SPGEMM_ROW_LIMIT");
  for (int64_t row = 0; row < a.rows; ++row) {
    int64_t products = 0;
    for (int64_t i = a.offsets[row]; i < a.offsets[row + 1]; ++i) {
      products += b.offsets[a.columns[i] + 1] - b.offsets[a.columns[i]];
    }
    if (products > limit) require_at_most(products, limit, "products in a row");
  }
}

}  // namespace

extern "C" void cudaEmulatorCountProducts(int64_t products);

struct cusparseSpGEMMDescr {
  Stage stage = Stage::kNew;
  Problem problem{};
  size_t asked = 0;  // The answer to the latest size query.
  size_t fingerprint_a = 0, fingerprint_b = 0;
  int64_t products = 0;
  float chunk_fraction = 0;
  Workspace buffer1, buffer2;
  HostCsr product;

  void require_step(const Problem& given, Stage first, Stage last, std::string_view order) const {
    require(stage >= first && stage <= last, order);
    require(given == problem, "the arguments must be the same in every step");
  }

  // Nothing public says which step last reads the inputs or a buffer, so all of them must last until copy has run.
  std::pair<HostCsr, HostCsr> intact_inputs() const {
    buffer1.require_intact();
    buffer2.require_intact();
    std::pair inputs{download(problem.a, "A"), download(problem.b, "B")};
    require(fingerprint_of(inputs.first) == fingerprint_a && fingerprint_of(inputs.second) == fingerprint_b,
            "A and B must stay unchanged until copy has run");
    return inputs;
  }

  void form_product() {
    const auto [a, b] = intact_inputs();
    product = problem.a.value_type == CUDA_R_32F ? multiply<float>(a, b) : multiply<double>(a, b);
    if (problem.a.index_type == CUSPARSE_INDEX_32I) require_at_most(product.columns.size(), INT32_MAX, "entries of C");
  }
};

cusparseStatus_t cusparseSpGEMM_createDescr(cusparseSpGEMMDescr_t* descr) {
  return guard(__func__, [&] { output(descr) = create(cusparseSpGEMMDescr{}); });
}

cusparseStatus_t cusparseSpGEMM_destroyDescr(cusparseSpGEMMDescr_t descr) {
  return guard(__func__, [&] { destroy(descr); });
}

cusparseStatus_t cusparseSpGEMM_workEstimation(cusparseHandle_t handle, cusparseOperation_t op_a,
                                               cusparseOperation_t op_b, const void* alpha, cusparseConstSpMatDescr_t a,
                                               cusparseConstSpMatDescr_t b, const void* beta, cusparseSpMatDescr_t c,
                                               cudaDataType type, cusparseSpGEMMAlg_t alg, cusparseSpGEMMDescr_t descr,
                                               size_t* size1, void* buffer1) {
  return guard(__func__, [&] {
    const Problem p = check_arguments(handle, op_a, op_b, alpha, a, b, beta, c, type, alg);
    cusparseSpGEMMDescr& d = live_object(descr);
    if (buffer1 == nullptr) {
      // DGL and CuPy start again on one descriptor to change algorithm. We know of no promise beyond that.
      require(d.stage < Stage::kComputed, "each product needs a new SpGEMM descriptor");
      d = {};
      d.problem = p;
      output(size1) = d.asked = p.workspace_bytes(kBytesPerEntry * (a->nnz + a->rows));
      d.stage = Stage::kWorkSized;
      return;
    }
    d.require_step(p, Stage::kWorkSized, Stage::kWorkSized, "the size query for buffer 1 must come just before");
    d.buffer1 = Workspace(buffer1, output(size1), d.asked, "buffer 1");
    const HostCsr host_a = download(*a, "A");
    const HostCsr host_b = download(*b, "B");
    d.fingerprint_a = fingerprint_of(host_a);
    d.fingerprint_b = fingerprint_of(host_b);
    d.products = count_products(host_a, host_b);
    // A zero dimension works since CUDA 13.0 Update 1 (CUSPARSE-2378). We found no word on other empty products.
    require(d.products > 0 || std::min({a->rows, a->cols, b->cols}) == 0,
            "an empty product is not known to work and must be skipped", CUSPARSE_STATUS_NOT_SUPPORTED);
    if (!p.estimates_memory()) require_at_most(d.products, product_limit(), "products");
    require_light_rows(host_a, host_b);
    d.stage = Stage::kWorkEstimated;
  });
}

cusparseStatus_t cusparseSpGEMM_getNumProducts(cusparseSpGEMMDescr_t descr, int64_t* products) {
  return guard(__func__, [&] {
    require(live_object(descr).stage >= Stage::kWorkEstimated, "workEstimation must have run");
    output(products) = descr->products;
  });
}

cusparseStatus_t cusparseSpGEMM_estimateMemory(cusparseHandle_t handle, cusparseOperation_t op_a,
                                               cusparseOperation_t op_b, const void* alpha, cusparseConstSpMatDescr_t a,
                                               cusparseConstSpMatDescr_t b, const void* beta, cusparseSpMatDescr_t c,
                                               cudaDataType type, cusparseSpGEMMAlg_t alg, cusparseSpGEMMDescr_t descr,
                                               float chunk_fraction, size_t* size3, void* buffer3, size_t* size2) {
  return guard(__func__, [&] {
    const Problem p = check_arguments(handle, op_a, op_b, alpha, a, b, beta, c, type, alg);
    cusparseSpGEMMDescr& d = live_object(descr);
    require(p.estimates_memory(), "only ALG2 and ALG3 have this step", CUSPARSE_STATUS_NOT_SUPPORTED);
    d.require_step(p, Stage::kWorkEstimated, Stage::kComputeSized, "this step goes between workEstimation and compute");
    if (!p.chunked()) chunk_fraction = 1;
    require(chunk_fraction > 0 && chunk_fraction <= 1, "chunk_fraction must be in (0, 1]");
    const int64_t at_once = std::ceil(static_cast<double>(chunk_fraction) * d.products);
    require_at_most(at_once, std::min(product_limit(), kMaxProductsAtOnce),
                    p.chunked() ? "products in a chunk" : "products");
    const int64_t bytes = at_once * (p.chunked() ? kAlg3Bytes : kAlg2Bytes);
    if (buffer3 == nullptr) {
      output(size3) = p.workspace_bytes(bytes);
      d.chunk_fraction = chunk_fraction;
      d.stage = Stage::kMemorySized;
      return;
    }
    require(d.stage == Stage::kMemorySized && d.chunk_fraction == chunk_fraction,
            "the size query for buffer 3 must come just before, with the same chunk_fraction");
    // Buffer 3 is not kept: NVIDIA's spgemm_mem sample frees it after this call.
    const Workspace checked(buffer3, output(size3), p.workspace_bytes(bytes), "buffer 3");
    d.form_product();
    // A user in CUDALibrarySamples#38 could not shrink buffer 2. We assume that it holds all of C until the copy.
    output(size2) = d.asked = p.workspace_bytes(bytes + kBytesPerEntry * d.product.columns.size());
    d.stage = Stage::kComputeSized;
  });
}

cusparseStatus_t cusparseSpGEMM_compute(cusparseHandle_t handle, cusparseOperation_t op_a, cusparseOperation_t op_b,
                                        const void* alpha, cusparseConstSpMatDescr_t a, cusparseConstSpMatDescr_t b,
                                        const void* beta, cusparseSpMatDescr_t c, cudaDataType type,
                                        cusparseSpGEMMAlg_t alg, cusparseSpGEMMDescr_t descr, size_t* size2,
                                        void* buffer2) {
  return guard(__func__, [&] {
    const Problem p = check_arguments(handle, op_a, op_b, alpha, a, b, beta, c, type, alg);
    cusparseSpGEMMDescr& d = live_object(descr);
    if (buffer2 == nullptr) {
      // CuPy's ALG2 fallback asks here instead, the likely cause of the all-zero results in cupy#10033.
      require(!p.estimates_memory(), "ALG2 and ALG3 must get the size of buffer 2 from estimateMemory");
      d.require_step(p, Stage::kWorkEstimated, Stage::kComputeSized, "this step goes between workEstimation and copy");
      require_at_most(d.products, kMaxProductsAtOnce, "ALG1 products");
      require_at_most(a->rows, kMaxAlg1Rows, "ALG1 rows");
      output(size2) = d.asked = p.workspace_bytes(kAlg1Bytes * d.products);
      d.stage = Stage::kComputeSized;
      return;
    }
    d.require_step(p, Stage::kComputeSized, Stage::kComputeSized, "the size query for buffer 2 must come just before");
    // cuSPARSE lets ALG1 try a smaller buffer than it asked for, but does not say when that is enough.
    d.buffer2 = Workspace(buffer2, output(size2), d.asked, "buffer 2");
    if (p.estimates_memory()) {
      d.intact_inputs();
    } else {
      d.form_product();
    }
    c->nnz = d.product.columns.size();
    d.stage = Stage::kComputed;
  });
}

cusparseStatus_t cusparseSpGEMM_copy(cusparseHandle_t handle, cusparseOperation_t op_a, cusparseOperation_t op_b,
                                     const void* alpha, cusparseConstSpMatDescr_t a, cusparseConstSpMatDescr_t b,
                                     const void* beta, cusparseSpMatDescr_t c, cudaDataType type,
                                     cusparseSpGEMMAlg_t alg, cusparseSpGEMMDescr_t descr) {
  return guard(__func__, [&] {
    const Problem p = check_arguments(handle, op_a, op_b, alpha, a, b, beta, c, type, alg);
    cusparseSpGEMMDescr& d = live_object(descr);
    d.require_step(p, Stage::kComputed, Stage::kComputed, "this step runs once, after compute");
    HostCsr result = d.product;
    for (double& value : result.values) value *= p.alpha;
    if (p.beta != 0) {
      // SpGEMM does not merge patterns: beta scales the values that C holds at this point (NVIDIA's spgemm sample).
      const HostCsr old = download(*c, "C");
      require(old.offsets == result.offsets && old.columns == result.columns,
              "with a nonzero beta, C must already have the pattern of A * B");
      for (size_t i = 0; i < old.values.size(); ++i) result.values[i] += p.beta * old.values[i];
    }
    upload(result, *c, "C");
    d.intact_inputs();  // Checked after the write, so that a C that overlaps an input or a buffer is caught too.
    d.product = {};
    d.stage = Stage::kCopied;
    cudaEmulatorCountProducts(d.products);
  });
}
