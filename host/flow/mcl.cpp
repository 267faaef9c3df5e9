// Markov clustering (van Dongen, 2000), by the rules of mcl 22-282.
#include "flow/mcl.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "flow/attractors.h"
#include "flow/transition.h"
#include "graph/parked_graph.h"
#include "merge/locality_order.h"
#include "method/stored.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr float kConvergedChaos = 1e-4F;
// As in mcl, so that rounding doesn't drop a flow that equals the cutoff.
constexpr double kCutoffAllowance = 0.99999;

// With less room than this, the next matrix may want the graph's memory.
constexpr std::uint64_t kRoomyBytesPerEntry = 64;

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

// Tells how far a long step has come, twice a second.
class StepProgress {
 public:
  StepProgress(int iteration, const Context& context) : iteration_(iteration), context_(context) {}

  void operator()(double share) {
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    if (seconds < due_ || share <= 0) return;
    due_ = seconds + 0.5;
    context_.progress(
        "flowing", iteration_,
        fmt::format("{:.0f}% of this step, about {} left", 100 * share, readable_time(seconds * (1 / share - 1))));
  }

 private:
  int iteration_;
  const Context& context_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double due_ = 1;
};

Clustering flow_to_attractors(const GraphData& data, std::span<const NodeId> order, const RunRequest& request,
                              const Options& options, Backend& backend, const Checkpoint& checkpoint,
                              const Context& context) {
  Clustering clustering;
  const Csr& graph = data.adjacency;
  ParkedGraph parked(graph);
  Pruning pruning = pruning_for(options);
  pruning.faint_mass = faint_mass_for(pruning, request.inflation);
  std::unique_ptr<FlowEngine> flow;
  // A checkpoint has its own numbering of the nodes, so that it outlives a change to the rule.
  std::vector<NodeId> saved_order;
  checkpoint.load([&](Archive& archive) {
    archive(clustering, saved_order);
    order = saved_order;
    flow = backend.flow_engine(saved_columns(archive, graph.size()), pruning, context);
  });
  if (!flow) flow = backend.flow_engine(transition_matrix(graph, order, context, data.loops), pruning, context);

  std::uint64_t entries = graph.entries();
  while (!clustering.converged && clustering.iterations < options.max_iterations.value_or(kMclIterationLimit)) {
    if (memory_room() < kRoomyBytesPerEntry * entries) parked.park();
    flow->on_progress = StepProgress(clustering.iterations + 1, context);
    const FlowStep step = flow->expand_and_inflate(static_cast<float>(request.inflation));
    record_step(step, clustering, context);
    entries = step.entries;
    save_flow_if_due(checkpoint, clustering, order, *flow, entries);
  }
  clustering.clusters =
      attractor_clusters(flow->columns(), order, request.wants_overlaps ? &clustering.overlaps : nullptr);
  flow.reset();
  parked.bring_back();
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

// A high inflation magnifies an error sooner, and a low one takes more steps, whose errors add up. Whoever lowers the
// cutoff wants less left out.
float faint_mass_for(const Pruning& pruning, double inflation) {
  constexpr double kMostFaintMass = 0.06;
  constexpr double kUsualCutoff = 0.99e-4;
  const double mass = std::min({kMostFaintMass, 0.16 / inflation, 0.12 * std::max(0.0, inflation - 1)});
  return static_cast<float>(mass * std::sqrt(std::min(1.0, pruning.cutoff / kUsualCutoff)));
}

PreparedRun prepared_mcl(const GraphData& graph, const Options& options, Backend& backend, const Context& context) {
  context.progress("ordering");
  const Csr& edges = graph.adjacency;
  return [&, order = with_hubs_first(edges, locality_order(edges, backend, context))](const RunRequest& request,
                                                                                      const Checkpoint& checkpoint) {
    return flow_to_attractors(graph, order, request, options, backend, checkpoint.part("flow"), context);
  };
}

void save_flow_if_due(const Checkpoint& checkpoint, Clustering& clustering, std::span<const NodeId> order,
                      FlowEngine& flow, std::uint64_t entries) {
  checkpoint.save_if_due(entries * (sizeof(NodeId) + sizeof(float)), [&](Archive& archive) {
    archive(clustering);
    std::vector<NodeId> unused;
    archive.move_list(unused, [&] { return order; });
    save_columns(archive, flow.columns());
  });
}

void record_step(const FlowStep& step, Clustering& clustering, const Context& context) {
  context.progress("flowing", ++clustering.iterations,
                   fmt::format("chaos {:.4f}, {}", step.chaos, counted(step.entries, "entry", "entries")));
  add_point(clustering.trace, {{"chaos", step.chaos}, {"entries", step.entries}});
  clustering.converged = step.chaos < kConvergedChaos;
}

}  // namespace entrain
