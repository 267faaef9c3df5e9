// The devices' description, streams and events.
#include <chrono>
#include <cstring>

#include "ptx/fatbin.h"
#include "runtime/context.h"

using namespace emulator;

struct CUstream_st {};
struct CUevent_st {
  using Time = std::chrono::steady_clock::time_point;

  std::shared_ptr<Time> time = std::make_shared<Time>();  // queued work may outlive the event
  Mark recorded;
};

namespace {

template <class T>
cudaError_t answer(T* result, T value) {
  return api([&](Context&) { *result = value; });
}

cudaError_t finish_device() {
  return api([&](Context& gpu) { gpu.wait(gpu.queues.take_all_of(gpu.current_device())); });
}

cudaDeviceProp properties_of(const Settings& settings) {
  cudaDeviceProp p{};
  std::strcpy(p.name, "CUDA emulator (not a GPU)");
  const int capability = settings.capability == 0 ? kArchitecture : static_cast<int>(settings.capability);
  p.major = capability / 10;
  p.minor = capability % 10;
  p.totalGlobalMem = settings.memory_bytes;
  p.totalConstMem = 64 << 10;
  p.l2CacheSize = 40 << 20;
  p.memoryBusWidth = 5120;
  p.multiProcessorCount = static_cast<int>(settings.multiprocessors);
  p.sharedMemPerBlock = kDefaultSharedBytes;
  p.sharedMemPerBlockOptin = p.sharedMemPerMultiprocessor = settings.shared_bytes;
  p.regsPerBlock = p.regsPerMultiprocessor = 64 << 10;
  p.warpSize = kWarpSize;
  p.maxThreadsPerBlock = p.maxThreadsDim[0] = p.maxThreadsDim[1] = 1024;
  p.maxThreadsDim[2] = 64;
  p.maxGridSize[0] = 0x7fffffff;
  p.maxGridSize[1] = p.maxGridSize[2] = 0xffff;
  p.maxThreadsPerMultiProcessor = kMaxThreadsPerMultiprocessor;
  p.maxBlocksPerMultiProcessor = kMaxBlocksPerMultiprocessor;
  p.unifiedAddressing = p.canMapHostMemory = p.managedMemory = 1;
  p.memoryPoolsSupported = static_cast<int>(settings.has_pools);
  return p;
}

std::size_t attribute_of(const cudaDeviceProp& p, cudaDeviceAttr attribute) {
  switch (attribute) {
    case cudaDevAttrComputeCapabilityMajor:
      return p.major;
    case cudaDevAttrComputeCapabilityMinor:
      return p.minor;
    case cudaDevAttrComputeMode:
      return cudaComputeModeDefault;
    case cudaDevAttrClockRate:
      return 1410000;
    case cudaDevAttrMemoryClockRate:
      return 1215000;
    case cudaDevAttrGlobalMemoryBusWidth:
      return p.memoryBusWidth;
    case cudaDevAttrL2CacheSize:
      return p.l2CacheSize;
    case cudaDevAttrMultiProcessorCount:
      return p.multiProcessorCount;
    case cudaDevAttrMaxSharedMemoryPerBlock:
      return p.sharedMemPerBlock;
    case cudaDevAttrMaxSharedMemoryPerBlockOptin:
      return p.sharedMemPerBlockOptin;
    case cudaDevAttrMaxSharedMemoryPerMultiprocessor:
      return p.sharedMemPerMultiprocessor;
    case cudaDevAttrReservedSharedMemoryPerBlock:
      return p.reservedSharedMemPerBlock;
    case cudaDevAttrMaxRegistersPerBlock:
      return p.regsPerBlock;
    case cudaDevAttrMaxRegistersPerMultiprocessor:
      return p.regsPerMultiprocessor;
    case cudaDevAttrWarpSize:
      return p.warpSize;
    case cudaDevAttrMaxThreadsPerBlock:
      return p.maxThreadsPerBlock;
    case cudaDevAttrMaxBlockDimX:
      return p.maxThreadsDim[0];
    case cudaDevAttrMaxGridDimX:
      return p.maxGridSize[0];
    case cudaDevAttrMaxGridDimY:
      return p.maxGridSize[1];
    case cudaDevAttrMaxThreadsPerMultiProcessor:
      return p.maxThreadsPerMultiProcessor;
    case cudaDevAttrMaxBlocksPerMultiprocessor:
      return p.maxBlocksPerMultiProcessor;
    case cudaDevAttrUnifiedAddressing:
      return p.unifiedAddressing;
    case cudaDevAttrMemoryPoolsSupported:
      return p.memoryPoolsSupported;
    case cudaDevAttrCooperativeLaunch:
      return p.cooperativeLaunch;
    default:
      throw Fault(cudaErrorNotSupported, "the emulator lacks device attribute " + std::to_string(attribute));
  }
}

// Busy devices come first, and those that work last. A list of "0" alone shows only the first.
int device_count(const Settings& settings) {
  const char* list = std::getenv("CUDA_VISIBLE_DEVICES");
  return list != nullptr && std::strcmp(list, "0") == 0 ? 1 : settings.busy_devices + settings.devices;
}

cudaError_t find_device(const Settings& settings, int device) {
  if (settings.driver_version / 1000 < CUDART_VERSION / 1000) return cudaErrorInsufficientDriver;
  if (!settings.device_visible) return cudaErrorNoDevice;
  return device >= 0 && device < device_count(settings) ? cudaSuccess : cudaErrorInvalidDevice;
}

}  // namespace

cudaError_t cudaDriverGetVersion(int* version) {
  return answer(version, static_cast<int>(context().settings.driver_version));
}
cudaError_t cudaRuntimeGetVersion(int* version) { return answer(version, CUDART_VERSION); }
cudaError_t cudaGetDevice(int* device) { return answer(device, context().current_device()); }
cudaError_t cudaSetDeviceFlags(unsigned) { return cudaSuccess; }
cudaError_t cudaDeviceSynchronize() { return finish_device(); }
cudaError_t cudaDeviceReset() { return finish_device(); }
extern "C" cudaError_t cudaProfilerStart() { return cudaSuccess; }
extern "C" cudaError_t cudaProfilerStop() { return cudaSuccess; }

cudaError_t cudaGetDeviceCount(int* count) {
  return api([&](Context& gpu) {
    const cudaError_t status = find_device(gpu.settings, 0);
    *count = status == cudaSuccess ? device_count(gpu.settings) : 0;
    return status;
  });
}

// It works even when the device that it leaves has failed.
cudaError_t cudaSetDevice(int device) {
  const Settings& settings = context().settings;
  cudaError_t status = find_device(settings, device);
  if (status == cudaSuccess && device < settings.busy_devices) status = cudaErrorDevicesUnavailable;
  if (status == cudaSuccess) Context::set_current_device(device);
  return api([&](Context&) { return status; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return api([&](Context& gpu) {
    *properties = properties_of(gpu.settings);
    return find_device(gpu.settings, device);
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device) {
  return api([&](Context& gpu) {
    *value = static_cast<int>(attribute_of(properties_of(gpu.settings), attribute));
    return find_device(gpu.settings, device);
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  const Stream::Kind kind = (flags & cudaStreamNonBlocking) != 0 ? Stream::Kind::non_blocking : Stream::Kind::blocking;
  return api([&](Context& gpu) {
    gpu.streams[*stream = new CUstream_st] = std::make_shared<Stream>(Stream{gpu.current_device(), kind});
  });
}

cudaError_t cudaStreamCreate(cudaStream_t* stream) { return cudaStreamCreateWithFlags(stream, cudaStreamDefault); }

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return api([&](Context& gpu) { gpu.wait(gpu.queues.take_through({gpu.stream(stream)})); });
}

// A query runs the work, or a loop that polls would never end.
cudaError_t cudaStreamQuery(cudaStream_t stream) { return cudaStreamSynchronize(stream); }

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned) {
  return api([&](Context& gpu) {
    gpu.enqueue(
        gpu.stream(stream), [] {}, event->recorded);
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return api([&](Context& gpu) {
    require(gpu.streams.erase(stream) == 1, cudaErrorInvalidResourceHandle, "a stream that does not exist");
    delete stream;
  });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  return api([&](Context&) { *event = new CUevent_st; });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) { return cudaEventCreate(event); }

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return api([&](Context& gpu) { gpu.wait(gpu.queues.take_through(event->recorded)); });
}

cudaError_t cudaEventQuery(cudaEvent_t event) { return cudaEventSynchronize(event); }

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return api([&](Context& gpu) {
    event->recorded =
        gpu.enqueue(gpu.own_stream(stream), [time = event->time] { *time = std::chrono::steady_clock::now(); });
  });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return answer(milliseconds, std::chrono::duration<float, std::milli>(*end->time - *start->time).count());
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return api([&](Context&) { delete event; });
}
