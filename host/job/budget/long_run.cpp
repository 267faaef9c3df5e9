#include "job/budget/long_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "flow/flow_sample.h"
#include "flow/mcl.h"
#include "job/methods.h"
#include "support/text.h"

namespace entrain {
namespace {

// For each thread. Dense clusters go several times faster than this, and scattered flows slower.
constexpr double kProductsPerSecond = 5e9;
constexpr double kLongSeconds = 300;
// The sample ends while the columns are still long, and they stay so for a few steps.
constexpr double kFurtherSteps = 2;

}  // namespace

void warn_of_long_run(const GraphData& graph, const Options& options, const Context& context) {
  if (method_of(options).memory.flow != FlowMatrix::markov) return;
  const Csr& adjacency = graph.adjacency;
  const Pruning pruning = pruning_for(options);
  const std::size_t hub = largest_degree(adjacency);
  const std::size_t usual = pruning.select == 0 ? adjacency.size() : std::max(pruning.select, pruning.recover);
  const auto seconds_for = [&](double products_each) {
    return products_each * adjacency.size() / kProductsPerSecond / context.threads();
  };
  const auto longest = static_cast<double>(std::min<std::size_t>(adjacency.size(), usual + hub));
  if (seconds_for((kFurtherSteps + 1) * longest * longest) < kLongSeconds) return;

  const std::vector<double> steps = sample_flow(adjacency, pruning, options.inflation, context, 3).mean_squares;
  const double products_each = std::reduce(steps.begin(), steps.end()) + kFurtherSteps * steps.back();
  if (seconds_for(products_each) < kLongSeconds) return;
  const bool is_for_hubs = hub > usual && std::ranges::max(steps) > static_cast<double>(usual * usual);
  context.warn(fmt::format(
      "MCL may take {} or more, for about {:.0e} products, {}", readable_time(seconds_for(products_each)),
      products_each * adjacency.size(),
      is_for_hubs ? fmt::format("because flows tie at hubs of up to {}; --max-neighbours 100 thins them",
                                counted(hub, "neighbour"))
                  : "because each node's flow spreads widely; --scheme 1 or --max-neighbours 100 shortens it"));
}

}  // namespace entrain
