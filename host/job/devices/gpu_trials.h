#pragma once

#include <string>
#include <vector>

#include "entrain/graph.h"
#include "support/context.h"

namespace entrain {

struct Trial {
  std::string name;
  bool agreed = false;
  std::string detail;
  // Only for whole runs.
  NodeId nodes = 0;
  double cpu_seconds = 0;
  double gpu_seconds = 0;
};

// Runs every kernel on the GPU of `options`, beside the CPU. A method's graph grows for as long as it takes seconds.
std::vector<Trial> gpu_trials(const Options& options, const Context& context);

}  // namespace entrain
