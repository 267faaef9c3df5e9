// Entrain's public API. Include this header and link entrain::entrain.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "entrain/error.h"
#include "entrain/graph.h"
#include "entrain/options.h"

namespace entrain {

struct Result {
  // Each node's cluster. Clusters count from 0, largest first; equal sizes go by their first node.
  std::vector<std::uint32_t> labels;
  std::uint32_t clusters = 0;
  int iterations = 0;
  bool converged = false;
  std::string backend;
  std::string device;
  std::string backend_reason;
};

Result cluster(const Graph& graph, const Options& options = {}, const Observer& observer = {});

std::string_view version();

}  // namespace entrain
