#include "job/budget/long_run.h"

#include <fmt/format.h>

#include <algorithm>

#include "flow/mcl.h"
#include "job/budget/time_estimate.h"
#include "job/methods.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr double kLongSeconds = 300;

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
  if (seconds_for(most_flow_work(adjacency, options).products) < kLongSeconds) return;

  const auto [products_each, most_in_a_step] = sampled_flow_work(adjacency, options, context);
  if (seconds_for(products_each) < kLongSeconds) return;
  const bool is_for_hubs = hub > usual && most_in_a_step > static_cast<double>(usual * usual);
  context.warn(fmt::format(
      "MCL may take {} or more, for about {:.0e} products, {}", readable_time(seconds_for(products_each)),
      products_each * adjacency.size(),
      is_for_hubs ? fmt::format("because flows tie at hubs of up to {}; --max-neighbours 100 thins them",
                                counted(hub, "neighbour"))
                  : "because each node's flow spreads widely; --scheme 1 or --max-neighbours 100 shortens it"));
}

}  // namespace entrain
