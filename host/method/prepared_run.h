#pragma once

#include <functional>
#include <optional>

#include "method/clustering.h"
#include "support/checkpoint.h"

namespace entrain {

// What may differ between the runs of one job. It stands in place of the options of the same names.
struct RunRequest {
  double inflation;
  std::optional<double> resolution;
  bool wants_levels = true;  // if not, a method may leave them out
  bool wants_overlaps = false;
};

// A method that has done the work that no request changes. A call gives what a run of its own would, whatever came
// before. It refers to the graph, options, backend and context that it was prepared with.
using PreparedRun = std::function<Clustering(const RunRequest& request, const Checkpoint& checkpoint)>;

}  // namespace entrain
