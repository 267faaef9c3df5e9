#pragma once

#include <functional>
#include <string>

#include "backend/backend.h"

namespace entrain {

// Reported when --backend auto has settled on a GPU, before it touches one.
inline constexpr std::string_view kGpuPhase = "starting a GPU";

struct BackendChoice {
  std::string name;
  std::string device;
  std::string reason;
};

// Of a whole run. The GPU's is a projection, and includes starting CUDA.
struct TimeEstimate {
  double cpu_seconds = 0;
  double gpu_seconds = 0;
  bool is_ceiling = false;
};

// Without leave to sample the graph, which takes a little time, it may give a ceiling.
using Estimator = std::function<TimeEstimate(bool may_sample)>;

// Calls work() with the backend that the options name, or else the one that should be sooner. Under --backend auto, a
// GPU that fails costs a warning, and work() is called again with the CPU.
BackendChoice run_on_backend(const Options& options, const Estimator& estimate, const Context& context,
                             const std::function<void(Backend&)>& work);

}  // namespace entrain
