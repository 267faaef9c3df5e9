#include "cuda/device.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.h"

namespace entrain::gpu {

void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess)
    throw DeviceError(fmt::format("the GPU failed to {}: {}", action, cudaGetErrorString(status)));
}

Device::Device(int index, std::uint64_t budget_bytes) {
  check(cudaSetDevice(index), "start");
  check(cudaGetDeviceProperties(&properties_, index), "describe itself");
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "report its memory");
  // The driver and cuSPARSE need some for themselves, and the pool rounds sizes up.
  const std::uint64_t usable = free - free / 16;
  budget_ = budget_bytes == 0 ? usable : std::min(budget_bytes, usable);

  // Otherwise the pool hands its memory back to the driver at every wait.
  cudaMemPool_t pool = nullptr;
  check(cudaDeviceGetDefaultMemPool(&pool, index), "open its memory pool");
  check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &budget_), "set up its memory pool");
  check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
}

// Each step is tried only if the last worked. A failure here has nothing left to spoil.
Device::~Device() {
  int index = 0;
  cudaMemPool_t pool = nullptr;
  const bool released = cudaStreamSynchronize(stream_) == cudaSuccess && cudaStreamDestroy(stream_) == cudaSuccess &&
                        cudaGetDevice(&index) == cudaSuccess &&
                        cudaDeviceGetDefaultMemPool(&pool, index) == cudaSuccess &&
                        cudaMemPoolTrimTo(pool, 0) == cudaSuccess;
  if (!released) static_cast<void>(cudaGetLastError());
}

void* Device::allocate(std::size_t bytes) {
  check(failed_release_, "free memory");
  if (bytes == 0) return nullptr;
  if (bytes > free_bytes()) throw DeviceFull("the job needs more than " + readable_bytes(budget_) + " of GPU memory");
  void* block = nullptr;
  const cudaError_t status = cudaMallocAsync(&block, bytes, stream_);
  if (status == cudaErrorMemoryAllocation) {
    static_cast<void>(cudaGetLastError());  // or the next launch would seem to have failed
    throw DeviceFull("the GPU refused " + readable_bytes(bytes) + " of memory; another program may be using it");
  }
  check(status, "allocate memory");
  used_ += bytes;
  return block;
}

void Device::release(void* block, std::size_t bytes) noexcept {
  if (const cudaError_t status = cudaFreeAsync(block, stream_); status != cudaSuccess) failed_release_ = status;
  used_ -= bytes;
}

void Device::copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream_), "compute or copy");
  if (kind == cudaMemcpyDeviceToHost) check(cudaStreamSynchronize(stream_), "compute");
}

void Device::zero(void* block, std::size_t bytes) const {
  if (bytes > 0) check(cudaMemsetAsync(block, 0, bytes, stream_), "clear memory");
}

}  // namespace entrain::gpu
