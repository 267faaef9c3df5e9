#include "job/budget/time_estimate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "flow/flow_sample.h"
#include "flow/mcl.h"
#include "job/methods.h"

namespace entrain {
namespace {

// The sample ends while the columns are still long, and they stay so for a few steps.
constexpr double kFurtherSteps = 2;
// Threads share memory and wait for each other.
constexpr double kSpeedUpExponent = 0.85;
constexpr double kGpuStartSeconds = 0.5;

}  // namespace

FlowWork most_flow_work(const Csr& graph, const Options& options) {
  const Pruning pruning = pruning_for(options);
  const std::size_t usual = pruning.select == 0 ? graph.size() : std::max(pruning.select, pruning.recover);
  const auto longest = static_cast<double>(std::min<std::size_t>(graph.size(), usual + largest_degree(graph)));
  return {(kFurtherSteps + 1) * longest * longest, longest * longest};
}

FlowWork sampled_flow_work(const Csr& graph, const Options& options, const Context& context) {
  const std::vector<double> steps =
      sample_flow(graph, pruning_for(options), options.inflation, context, 3).mean_squares;
  if (steps.empty()) return {};
  return {std::reduce(steps.begin(), steps.end()) + kFurtherSteps * steps.back(), std::ranges::max(steps)};
}

TimeEstimate estimate_times(const Csr& graph, const Options& options, std::size_t runs, bool may_sample,
                            const Context& context) {
  const Method& method = method_of(options);
  const bool is_markov = method.memory.flow == FlowMatrix::markov;
  double seconds = method.time.seconds_per_arc * static_cast<double>(graph.entries() + 4ULL * graph.size());
  const double on_host = method.time.host_share * seconds;
  if (is_markov) {
    const FlowWork work = may_sample ? sampled_flow_work(graph, options, context) : most_flow_work(graph, options);
    seconds += work.products * graph.size() / kProductsPerSecond;
  }
  const auto count = static_cast<double>(runs);
  const double speed_up = std::pow(context.threads(), kSpeedUpExponent);
  return {count * seconds / speed_up,
          kGpuStartSeconds + count * (on_host / speed_up + (seconds - on_host) / method.time.cores_in_a_gpu),
          is_markov && !may_sample};
}

}  // namespace entrain
