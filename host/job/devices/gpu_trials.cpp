#include "job/devices/gpu_trials.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"
#include "entrain/entrain.h"
#include "graph/components.h"
#include "graph/graph_data.h"
#include "job/devices/trial_inputs.h"
#include "job/methods.h"
#include "job/run/run_method.h"
#include "support/sparse_sums.h"

namespace entrain {
namespace {

// Rounding can move one entry across the line of pruning.
constexpr double kMostColumnDifference = 0.005;
constexpr double kMostRelativeError = 1e-5;
constexpr double kLeastAri = 0.98;
constexpr NodeId kFewestTrialNodes = 1000;
constexpr NodeId kMostTrialNodes = 1'024'000;
constexpr double kMostSecondsBeforeGrowing = 1;

double largest_column_difference(const Csr& first, const Csr& second) {
  SparseSums<double> differences(first.size());
  double largest = 0;
  for (NodeId node = 0; node < first.size(); ++node) {
    first.for_each(node, [&](NodeId row, float value) { differences.add(row, value); });
    second.for_each(node, [&](NodeId row, float value) { differences.add(row, -value); });
    double sum = 0;
    differences.drain([&](NodeId /*row*/, double difference) { sum += std::abs(difference); });
    largest = std::isnan(sum) ? HUGE_VAL : std::max(largest, sum);
  }
  return largest;
}

void try_a_step(const Options& options, const Context& context, Trial& trial) {
  const Csr start = matrix_of_every_kind();
  const auto step_on = [&](const std::unique_ptr<Backend>& backend) {
    const auto engine = backend->flow_engine(start, {}, context);
    engine->expand_and_inflate(2);
    return engine->matrix();
  };
  const double difference =
      largest_column_difference(step_on(make_cuda_backend(options)), step_on(cpu::make_backend()));
  trial.agreed = difference <= kMostColumnDifference;
  trial.detail = fmt::format("columns differ by at most {:.1e}", difference);
}

void try_exact_betweenness(const Options& options, const Context& context, Trial& trial) {
  const Graph graph = planted_trial_graph(200);
  const Csr& adjacency = GraphData::of(graph).adjacency;
  const Partition components = connected_components(adjacency);
  const auto values_on = [&](const std::unique_ptr<Backend>& backend) {
    return backend->network_engine(adjacency, context)->betweenness(components, PathSources::all(components));
  };
  const Array<float> ours = values_on(make_cuda_backend(options));
  const Array<float> wanted = values_on(cpu::make_backend());
  std::size_t wrong = 0;
  for (std::size_t arc = 0; arc < ours.size(); ++arc) {
    wrong += static_cast<std::size_t>(!(std::abs(ours[arc] / wanted[arc] - 1) <= kMostRelativeError));
  }
  trial.agreed = wrong == 0;
  trial.detail = fmt::format("{} of {} arcs differ", wrong, ours.size());
}

void try_whole_runs(Options options, const Context& context, Trial& trial) {
  // They reach the kernels of the balance and of the levels.
  if (options.method == "mlrmcl") options.depth = 1;
  if (options.method == "mlrmcl" || options.method == "rmcl") options.balance = 0.5;
  for (NodeId nodes = kFewestTrialNodes; nodes <= kMostTrialNodes; nodes *= 4) {
    const Graph graph = planted_trial_graph(nodes);
    const auto labels_on = [&](const char* backend, double& seconds) {
      options.backend = backend;
      const auto start = std::chrono::steady_clock::now();
      Result result = run_once(GraphData::of(graph), options, false, context);
      seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      return std::move(result.labels);
    };
    const double ari = compare(labels_on("cuda", trial.gpu_seconds), labels_on("cpu", trial.cpu_seconds)).ari;
    trial.nodes = nodes;
    trial.agreed = ari >= kLeastAri;
    trial.detail = fmt::format("ARI {:.4f}", ari);
    if (!trial.agreed || trial.cpu_seconds + trial.gpu_seconds > kMostSecondsBeforeGrowing) return;
  }
}

}  // namespace

std::vector<Trial> gpu_trials(const Options& options, const Context& context) {
  const Context quiet(context.threads());
  std::vector<Trial> trials;
  const auto run = [&](const std::string& name, const auto& attempt, const Options& settings) {
    context.progress("checking", 0, name);
    Trial& trial = trials.emplace_back(Trial{.name = name, .detail = {}});
    try {
      attempt(settings, quiet, trial);
    } catch (const DeviceError& error) {
      trial = {.name = name, .detail = error.what()};
    }
  };
  for (const char* expansion : {"auto", "fused", "cusparse"}) {
    Options settings = options;
    settings.expansion = expansion;
    run(fmt::format("expansion {}", expansion), try_a_step, settings);
  }
  run("exact betweenness", try_exact_betweenness, options);
  for (const Method& method : method_table()) {
    Options settings = options;
    settings.method = method.name;
    run(settings.method, try_whole_runs, settings);
  }
  return trials;
}

}  // namespace entrain
