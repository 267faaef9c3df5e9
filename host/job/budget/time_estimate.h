// How long a job will take. An estimate can be several times off.
#pragma once

#include "backend/choice.h"

namespace entrain {

// For each thread. Dense clusters go several times faster than this, and scattered flows slower.
inline constexpr double kProductsPerSecond = 5e9;

// MCL's products for each node, with none left out.
struct FlowWork {
  double products = 0;
  double most_in_a_step = 0;
};

FlowWork most_flow_work(const Csr& graph, const Options& options);
FlowWork sampled_flow_work(const Csr& graph, const Options& options, const Context& context);

TimeEstimate estimate_times(const Csr& graph, const Options& options, std::size_t runs, bool may_sample,
                            const Context& context);

}  // namespace entrain
