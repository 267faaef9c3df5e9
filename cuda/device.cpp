#include "cuda/device.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.h"

namespace entrain::gpu {

void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess)
    throw DeviceError(fmt::format("the GPU failed to {}: {}", action, cudaGetErrorString(status)));
}

Device::Device(int index, std::uint64_t budget_bytes) : index_(index) {
  make_current();
  check(cudaGetDeviceProperties(&properties_, index), "describe itself");
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "report its memory");
  // The driver and cuSPARSE need some for themselves, and the pool rounds sizes up.
  const std::uint64_t usable = free - free / 16;
  budget_ = budget_bytes == 0 ? usable : std::min(budget_bytes, usable);

  check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
  if (properties_.memoryPoolsSupported == 0) return;
  cudaMemPoolProps pool{};
  pool.allocType = cudaMemAllocationTypePinned;
  pool.location = {cudaMemLocationTypeDevice, index};
  check(cudaMemPoolCreate(&pool_, &pool), "create a memory pool");
  // Otherwise the pool hands its memory back to the driver at every wait.
  check(cudaMemPoolSetAttribute(pool_, cudaMemPoolAttrReleaseThreshold, &budget_), "set up its memory pool");
}

// Each step is tried only if the last worked. A failure here has nothing left to spoil.
Device::~Device() {
  const bool released = cudaSetDevice(index_) == cudaSuccess && cudaStreamSynchronize(stream_) == cudaSuccess &&
                        cudaStreamDestroy(stream_) == cudaSuccess &&
                        (pool_ == nullptr || cudaMemPoolDestroy(pool_) == cudaSuccess);
  if (!released) static_cast<void>(cudaGetLastError());
}

cudaError_t Device::try_allocation(void*& block, std::size_t bytes) const {
  const cudaError_t status =
      pool_ == nullptr ? cudaMalloc(&block, bytes) : cudaMallocFromPoolAsync(&block, bytes, pool_, stream_);
  if (status == cudaErrorMemoryAllocation) static_cast<void>(cudaGetLastError());  // or the next launch seems to fail
  return status;
}

void Device::require_free(std::uint64_t bytes, std::uint64_t released) const {
  if (bytes > free_bytes() + released)
    throw DeviceFull("the job needs more than " + readable_bytes(budget_) + " of GPU memory");
}

void* Device::allocate(std::size_t bytes) {
  check(failed_release_, "free memory");
  if (bytes == 0) return nullptr;
  require_free(bytes);
  make_current();
  void* block = nullptr;
  cudaError_t status = try_allocation(block, bytes);
  if (status == cudaErrorMemoryAllocation && pool_ != nullptr) {
    // The pool may hold enough, in pieces.
    trim();
    status = try_allocation(block, bytes);
  }
  if (status == cudaErrorMemoryAllocation) {
    throw DeviceFull("the GPU refused " + readable_bytes(bytes) + " of memory; another program may be using it");
  }
  check(status, "allocate memory");
  used_ += bytes;
  return block;
}

void Device::trim() const {
  check(cudaStreamSynchronize(stream()), "compute");
  if (pool_ != nullptr) check(cudaMemPoolTrimTo(pool_, 0), "trim its memory pool");
}

void Device::release(void* block, std::size_t bytes) noexcept {
  // cudaFree() is not promised to wait for the work that uses the block.
  cudaError_t status = cudaSetDevice(index_);
  if (status == cudaSuccess) status = pool_ == nullptr ? cudaStreamSynchronize(stream_) : cudaFreeAsync(block, stream_);
  if (pool_ == nullptr && status == cudaSuccess) status = cudaFree(block);
  if (status != cudaSuccess) failed_release_ = status;
  used_ -= bytes;
}

void Device::copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream()), "compute or copy");
  if (kind == cudaMemcpyDeviceToHost) check(cudaStreamSynchronize(stream_), "compute");
}

void Device::zero(void* block, std::size_t bytes) const {
  if (bytes > 0) check(cudaMemsetAsync(block, 0, bytes, stream()), "clear memory");
}

}  // namespace entrain::gpu
