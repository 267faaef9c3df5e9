// Markov clustering (van Dongen, 2000), by the rules of mcl 22-282.
#include "flow/mcl.h"

#include <fmt/core.h>

#include <array>

#include "flow/attractors.h"
#include "flow/size_bounds.h"
#include "flow/transition.h"
#include "graph/locality_order.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr float kConvergedChaos = 1e-4F;
// As in mcl, so that rounding doesn't drop a flow that equals the cutoff.
constexpr double kCutoffAllowance = 0.99999;

struct Scheme {
  double inverse_cutoff;
  int select;
  int recover;
};

constexpr std::array<Scheme, 7> kSchemes{{{3000, 400, 500},
                                          {4000, 500, 600},
                                          {5000, 600, 700},
                                          {6000, 700, 800},
                                          {7000, 800, 900},
                                          {10000, 1100, 1400},
                                          {10000, 1200, 1600}}};

Clustering flow_to_attractors(const Csr& graph, std::span<const NodeId> order, double inflation, const Options& options,
                              Backend& backend, const Context& context) {
  const Pruning pruning = pruning_for(options);
  // Made anew for each inflation: that is about as quick as a copy, and holds no memory through the run.
  Csr walk = transition_matrix(graph, order, context);
  require_room_for_first_step(walk, pruning, available_memory_bytes());
  const auto flow = backend.flow_engine(std::move(walk), pruning, context);

  Clustering clustering;
  while (!clustering.converged && clustering.iterations < options.max_iterations.value_or(kMclIterationLimit)) {
    const FlowStep step = flow->expand_and_inflate(static_cast<float>(inflation));
    record_step(step, clustering, context);
  }
  clustering.clusters = attractor_clusters(flow->matrix(), order);
  return clustering;
}

}  // namespace

Pruning pruning_for(const Options& options) {
  const Scheme& scheme = kSchemes.at(options.scheme - 1);
  return {.cutoff = static_cast<float>(kCutoffAllowance * options.cutoff.value_or(1 / scheme.inverse_cutoff)),
          .select = static_cast<std::uint32_t>(options.select.value_or(scheme.select)),
          .recover = static_cast<std::uint32_t>(options.recover.value_or(scheme.recover)),
          .recover_mass = static_cast<float>(options.recover_percent / 100)};
}

InflationRun prepared_mcl(const Csr& graph, const Options& options, Backend& backend, const Context& context) {
  context.progress("ordering");
  return [&, order = locality_order(graph, context)](double inflation) {
    return flow_to_attractors(graph, order, inflation, options, backend, context);
  };
}

void record_step(const FlowStep& step, Clustering& clustering, const Context& context) {
  context.progress("flowing", ++clustering.iterations,
                   fmt::format("chaos {:.4f}, {}", step.chaos, counted(step.entries, "entry", "entries")));
  add_point(clustering.trace, {{"chaos", step.chaos}, {"entries", step.entries}});
  clustering.converged = step.chaos < kConvergedChaos;
}

Clustering mcl(const Csr& graph, const Options& options, Backend& backend, const Context& context) {
  return prepared_mcl(graph, options, backend, context)(options.inflation);
}

}  // namespace entrain
