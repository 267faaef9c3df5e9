// CSR matrices on the host: checked transfer from and to the device, and their product.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "model.h"

namespace cusparse_model {

// One representation serves every type: int32 and float widen without loss.
struct HostCsr {
  int64_t rows = 0, cols = 0;
  std::vector<int64_t> offsets, columns;
  std::vector<double> values;
};

inline bool on_device(const void* pointer) {
  cudaPointerAttributes attributes{};
  return (pointer != nullptr) && cudaPointerGetAttributes(&attributes, pointer) == cudaSuccess &&
         (attributes.type == cudaMemoryTypeDevice || attributes.type == cudaMemoryTypeManaged);
}

inline void require_device(const void* pointer, size_t alignment, const std::string& name) {
  require(on_device(pointer), name + " must be live device memory");
  require(reinterpret_cast<uintptr_t>(pointer) % alignment == 0,
          name + " must be aligned to " + std::to_string(alignment) + " bytes");
}

// The runtime rejects a copy that leaves its allocation, so a copy also proves the size of the array.
template <class Stored, class Host>
std::vector<Host> read_array(const void* device, size_t count, const std::string& name) {
  if (count == 0) return {};
  require_device(device, sizeof(Stored), name);
  std::vector<Stored> stored(count);
  require(cudaMemcpy(stored.data(), device, count * sizeof(Stored), cudaMemcpyDeviceToHost) == cudaSuccess,
          name + " must be as large as declared");
  return {stored.begin(), stored.end()};
}

template <class Stored, class Host>
void write_array(void* device, const std::vector<Host>& host, const std::string& name) {
  if (host.empty()) return;
  require_device(device, sizeof(Stored), name);
  const std::vector<Stored> stored(host.begin(), host.end());
  require(cudaMemcpy(device, stored.data(), stored.size() * sizeof(Stored), cudaMemcpyHostToDevice) == cudaSuccess,
          name + " must be large enough for the result");
}

inline HostCsr download(const cusparseSpMatDescr& m, const std::string& name) {
  const auto read_indices =
      m.index_type == CUSPARSE_INDEX_32I ? read_array<int32_t, int64_t> : read_array<int64_t, int64_t>;
  const auto read_values = m.value_type == CUDA_R_32F ? read_array<float, double> : read_array<double, double>;
  HostCsr host{m.rows, m.cols, read_indices(m.offsets, m.rows + 1, name + "'s offsets"),
               read_indices(m.columns, m.nnz, name + "'s columns"), read_values(m.values, m.nnz, name + "'s values")};
  // One spare entry is let through only because NVIDIA's SpGEMM samples declare 9 entries for a B that has 8.
  const int64_t end = host.offsets.back();
  require(host.offsets[0] == 0 && std::ranges::is_sorted(host.offsets) && (end == m.nnz || end == m.nnz - 1),
          name + "'s offsets must rise from 0 to nnz");
  // Reports differ on unsorted input: kokkos-kernels#2194 says it works, yet Trilinos#13424 sorts for cuSPARSE.
  const std::string in_range = name + "'s columns must be in range";
  const std::string ordered = name + "'s columns must be sorted and distinct within each row";
  for (int64_t row = 0; row < m.rows; ++row) {
    for (int64_t i = host.offsets[row]; i < host.offsets[row + 1]; ++i) {
      require(host.columns[i] >= 0 && host.columns[i] < m.cols, in_range);
      require(i == host.offsets[row] || host.columns[i - 1] < host.columns[i], ordered);
    }
  }
  return host;
}

inline void upload(const HostCsr& host, const cusparseSpMatDescr& m, const std::string& name) {
  const auto write_indices =
      m.index_type == CUSPARSE_INDEX_32I ? write_array<int32_t, int64_t> : write_array<int64_t, int64_t>;
  const auto write_values = m.value_type == CUDA_R_32F ? write_array<float, double> : write_array<double, double>;
  write_indices(m.offsets, host.offsets, name + "'s offsets");
  write_indices(m.columns, host.columns, name + "'s columns");
  write_values(m.values, host.values, name + "'s values");
}

inline size_t fingerprint_of(const HostCsr& m) {
  const auto hash = [](const auto& array) {
    return std::hash<std::string_view>{}({reinterpret_cast<const char*>(array.data()), array.size() * sizeof array[0]});
  };
  return (hash(m.offsets) * 31 + hash(m.columns)) * 31 + hash(m.values);
}

inline int64_t count_products(const HostCsr& a, const HostCsr& b) {
  int64_t products = 0;
  for (int64_t i = 0; i < a.offsets.back(); ++i) products += b.offsets[a.columns[i] + 1] - b.offsets[a.columns[i]];
  return products;
}

// Gustavson's algorithm. Sums are kept in Real so that float loses precision as it would on a device, though the order
// of the additions, and so the last bits, may differ. An entry whose sum is zero stays in the result.
template <class Real>
HostCsr multiply(const HostCsr& a, const HostCsr& b) {
  HostCsr c{a.rows, b.cols, {0}, {}, {}};
  std::vector<Real> sum(b.cols);
  std::vector<int64_t> last_row(b.cols, -1);
  for (int64_t row = 0; row < a.rows; ++row) {
    for (int64_t i = a.offsets[row]; i < a.offsets[row + 1]; ++i) {
      const Real factor = a.values[i];
      for (int64_t j = b.offsets[a.columns[i]], end = b.offsets[a.columns[i] + 1]; j < end; ++j) {
        const int64_t column = b.columns[j];
        if (last_row[column] != row) {
          last_row[column] = row;
          sum[column] = 0;
          c.columns.push_back(column);
        }
        sum[column] += factor * static_cast<Real>(b.values[j]);
      }
    }
    std::sort(c.columns.begin() + c.offsets.back(), c.columns.end());
    for (size_t i = c.offsets.back(); i < c.columns.size(); ++i) c.values.push_back(sum[c.columns[i]]);
    c.offsets.push_back(c.columns.size());
  }
  return c;
}

}  // namespace cusparse_model
