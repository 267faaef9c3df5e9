#pragma once

#include <optional>
#include <string>
#include <vector>

#include "graph/partition.h"

namespace entrain {

// What a method returns.
struct Clustering {
  Partition clusters;  // largest first
  int iterations = 0;
  bool converged = false;

  std::vector<std::vector<NodeId>> coarser;  // labels from each coarser level, finest first
  std::optional<double> balance;
  std::string choice;  // why these settings
};

}  // namespace entrain
