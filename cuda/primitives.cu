#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

#include "cuda/primitives.h"

namespace entrain::gpu {
namespace {

// A CUB call is made twice: to ask the size of its workspace, and to run.
template <class Call>
void with_workspace(Device& device, const char* action, const Call& call) {
  std::size_t bytes = 0;
  check(call(nullptr, bytes), action);
  const Buffer<std::byte> workspace(device, bytes + 1);
  check(call(workspace.data(), bytes), action);
}

template <class Number>
void scan_in_place(Device& device, Buffer<Number>& values) {
  with_workspace(device, "scan", [&](void* workspace, std::size_t& bytes) {
    return cub::DeviceScan::ExclusiveSum(workspace, bytes, values.data(), values.data(),
                                         static_cast<int>(values.size()), device.stream());
  });
}

}  // namespace

void exclusive_sum(Device& device, Buffer<int>& values) { scan_in_place(device, values); }
void exclusive_sum(Device& device, Buffer<unsigned long long>& values) { scan_in_place(device, values); }

void sort_pairs(Device& device, Buffer<std::uint64_t>& keys, Buffer<float>& values, int key_bits) {
  Buffer<std::uint64_t> other_keys(device, keys.size());
  Buffer<float> other_values(device, values.size());
  cub::DoubleBuffer<std::uint64_t> both_keys(keys.data(), other_keys.data());
  cub::DoubleBuffer<float> both_values(values.data(), other_values.data());
  // With a 32-bit count, CUB's kernel spills registers on Blackwell.
  with_workspace(device, "sort", [&](void* workspace, std::size_t& bytes) {
    return cub::DeviceRadixSort::SortPairs(workspace, bytes, both_keys, both_values, keys.size(), 0, key_bits,
                                           device.stream());
  });
  if (both_keys.Current() != keys.data()) keys = std::move(other_keys);
  if (both_values.Current() != values.data()) values = std::move(other_values);
}

}  // namespace entrain::gpu
