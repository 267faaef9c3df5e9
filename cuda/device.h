// A stream of one GPU, its memory budget and typed buffers. All work goes through that stream, in order. One thread at
// a time may use it, and any call makes the GPU that thread's current one.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "backend/cuda_library.h"

namespace entrain::gpu {

// Throws DeviceError unless the call succeeded.
void check(cudaError_t status, const char* action);

class Device {
 public:
  // A budget of 0 means what is free.
  Device(int index, std::uint64_t budget_bytes);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  const cudaDeviceProp& properties() const { return properties_; }
  int index() const { return index_; }
  void make_current() const { check(cudaSetDevice(index_), "start"); }
  cudaStream_t stream() const {
    make_current();
    return stream_;
  }
  std::uint64_t budget_bytes() const { return budget_; }
  std::uint64_t free_bytes() const { return budget_ - used_; }

  // Throws DeviceFull unless that much is within the budget once `released` bytes are.
  void require_free(std::uint64_t bytes, std::uint64_t released = 0) const;
  void* allocate(std::size_t bytes);
  void release(void* block, std::size_t bytes) noexcept;
  // Hands what its pool holds unused back to the driver.
  void trim() const;

  // Host memory is pageable, so CUDA is done with it on return: a copy to the host waits for all queued work.
  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const;
  void zero(void* block, std::size_t bytes) const;

 private:
  cudaError_t try_allocation(void*& block, std::size_t bytes) const;

  int index_;
  cudaMemPool_t pool_ =
      nullptr;  // our own, so that the process's other users of CUDA keep theirs; null if there are none
  cudaDeviceProp properties_{};
  cudaStream_t stream_ = nullptr;
  std::uint64_t budget_ = 0;
  std::uint64_t used_ = 0;
  cudaError_t failed_release_ = cudaSuccess;  // a destructor can't throw, so the next allocation does
};

// Each is an allocation of its own, so that memory checkers know its bounds.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(Device& device, std::size_t size)
      : device_(&device), data_(static_cast<T*>(device.allocate(size * sizeof(T)))), size_(size) {}
  Buffer(Device& device, std::span<const T> values) : Buffer(device, values.size()) {
    device.copy(data_, values.data(), bytes(), cudaMemcpyHostToDevice);
  }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer() {
    if (data_ != nullptr) device_->release(data_, bytes());
  }

  T* data() const { return data_; }
  // For kernels that index its first element with `first`.
  T* counted_from(std::size_t first) const { return data_ - first; }
  std::size_t size() const { return size_; }
  std::size_t bytes() const { return size_ * sizeof(T); }

  void zero() {
    if (size_ > 0) device_->zero(data_, bytes());
  }

  // These wait for the device.
  std::vector<T> download(std::size_t first, std::size_t count) const {
    std::vector<T> values(count);
    if (count > 0) device_->copy(values.data(), data_ + first, count * sizeof(T), cudaMemcpyDeviceToHost);
    return values;
  }
  std::vector<T> download() const { return download(0, size_); }
  Array<T> to_array() const {
    Array<T> values(size_);
    if (size_ > 0) device_->copy(values.data(), data_, bytes(), cudaMemcpyDeviceToHost);
    return values;
  }
  T download_at(std::size_t index) const { return download(index, 1).front(); }

  Buffer first(std::size_t count) const {
    Buffer copy(*device_, count);
    device_->copy(copy.data_, data_, copy.bytes(), cudaMemcpyDeviceToDevice);
    return copy;
  }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(device_, other.device_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  Device* device_ = nullptr;
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace entrain::gpu
