#pragma once

#include <functional>
#include <string>

#include "backend/backend.h"

namespace entrain {

struct BackendChoice {
  std::string name;
  std::string device;
  std::string reason;
};

// Calls work() with the backend that the options and the graph's size call for. Under --backend auto, a GPU that fails
// costs a warning, and work() is called again with the CPU.
BackendChoice run_on_backend(const Csr& graph, const Options& options, const Context& context,
                             const std::function<void(Backend&)>& work);

}  // namespace entrain
