// Several devices and several streams. The test runs with two devices.
#include "support.cuh"

namespace {

__global__ void store(int* value, int wanted) { *value = wanted; }

int* zero_on_device() {
  int* value = nullptr;
  const int zero = 0;
  cudaMalloc(&value, sizeof(int));
  cudaMemcpy(value, &zero, sizeof zero, cudaMemcpyHostToDevice);
  return value;
}

cudaStream_t new_stream(unsigned flags = cudaStreamNonBlocking) {
  cudaStream_t stream = nullptr;
  cudaStreamCreateWithFlags(&stream, flags);
  return stream;
}

int read_on(cudaStream_t stream, const int* value) {
  int read = -1;
  EXPECT_EQ(cudaMemcpyAsync(&read, value, sizeof read, cudaMemcpyDeviceToHost, stream), cudaSuccess);
  return read;
}

}  // namespace

TEST(Streams, OneThatDoesNotWaitSeesTheOldValue) {
  int* value = zero_on_device();
  cudaStream_t writer = new_stream();
  cudaStream_t reader = new_stream();
  cudaEvent_t written = nullptr;
  cudaEventCreate(&written);
  store<<<1, 1, 0, writer>>>(value, 1);
  cudaEventRecord(written, writer);
  store<<<1, 1, 0, writer>>>(value, 2);
  EXPECT_EQ(read_on(reader, value), 0);
  EXPECT_EQ(read_on(nullptr, value), 0);
  cudaStreamWaitEvent(reader, written);
  EXPECT_EQ(read_on(reader, value), 1);
  EXPECT_EQ(read_on(writer, value), 2);
}

TEST(Streams, TheLegacyOneWaitsForThoseThatBlock) {
  int* value = zero_on_device();
  store<<<1, 1, 0, new_stream(cudaStreamDefault)>>>(value, 1);
  EXPECT_EQ(read_on(new_stream(cudaStreamDefault), value), 0);
  EXPECT_EQ(read_on(nullptr, value), 1);
}

TEST(Devices, MemoryAndStreamsBelongToOne) {
  const auto on_second = [](auto work) {
    int* value = zero_on_device();
    cudaStream_t stream = new_stream();
    if (cudaSetDevice(1) != cudaSuccess) std::exit(2);
    work(value, stream);
    const bool has_failed = cudaDeviceSynchronize() != cudaSuccess || cudaGetLastError() != cudaSuccess;
    std::exit(cudaSetDevice(0) == cudaSuccess && cudaDeviceSynchronize() == cudaSuccess ? has_failed : 3);
  };
  EXPECT_EXIT(on_second([](int*, cudaStream_t) { store<<<1, 1>>>(zero_on_device(), 1); }), testing::ExitedWithCode(0),
              "");
  EXPECT_EXIT(on_second([](int* value, cudaStream_t) { store<<<1, 1>>>(value, 1); }), testing::ExitedWithCode(1),
              "memory of device 0");
  EXPECT_EXIT(on_second([](int* value, cudaStream_t) { cudaMemset(value, 0, 4); }), testing::ExitedWithCode(1),
              "memory of device 0");
  EXPECT_EXIT(on_second([](int* value, cudaStream_t stream) { store<<<1, 1, 0, stream>>>(value, 1); }),
              testing::ExitedWithCode(1), "a stream of device 0");
}
