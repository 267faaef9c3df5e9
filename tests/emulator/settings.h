// The environment variables; README.md describes them.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <cstdlib>
#include <string>

namespace emulator {

struct Settings {
  std::uint64_t seed = number("CUDA_EMULATOR_SEED", 1);
  std::uint64_t memory_bytes = number("CUDA_EMULATOR_MEMORY_MB", 4096) << 20;
  std::uint64_t shared_bytes = number("CUDA_EMULATOR_SHARED_KB", 99) << 10;
  std::uint64_t multiprocessors = number("CUDA_EMULATOR_MULTIPROCESSORS", 108);
  std::uint64_t failing_allocation = number("CUDA_EMULATOR_FAIL_ALLOCATION", 0);
  bool check_races = number("CUDA_EMULATOR_RACES", 1) != 0;
  std::string report_path = text("CUDA_EMULATOR_REPORT");
  std::uint64_t capability = number("CUDA_EMULATOR_CAPABILITY", 0);
  std::uint64_t driver_version = number("CUDA_EMULATOR_DRIVER_VERSION", CUDART_VERSION);
  bool compiles_ptx = number("CUDA_EMULATOR_COMPILES_PTX", 1) != 0;
  bool has_pools = number("CUDA_EMULATOR_POOLS", 1) != 0;
  bool pools_fragment = number("CUDA_EMULATOR_FRAGMENTED", 0) != 0;
  int busy_devices = static_cast<int>(number("CUDA_EMULATOR_BUSY_DEVICES", 0));
  int devices = static_cast<int>(number("CUDA_EMULATOR_DEVICES", 1));
  std::uint64_t failing_launch = number("CUDA_EMULATOR_FAIL_LAUNCH", 0);
  std::string miscompile = text("CUDA_EMULATOR_MISCOMPILE");
  // The driver reads the list up to its first invalid index.
  bool device_visible = std::getenv("CUDA_VISIBLE_DEVICES") == nullptr || text("CUDA_VISIBLE_DEVICES").starts_with('0');

 private:
  static std::string text(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
  }
  static std::uint64_t number(const char* name, std::uint64_t fallback) {
    const std::string value = text(name);
    return value.empty() ? fallback : std::stoull(value);
  }
};

}  // namespace emulator
