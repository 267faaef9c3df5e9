#include "job/summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"
#include "flow/mcl.h"
#include "flow/size_bounds.h"
#include "graph/components.h"
#include "job/option_table.h"
#include "quality/modularity.h"
#include "support/text.h"

namespace entrain {
namespace {

using Json = nlohmann::ordered_json;

// Raised when a key changes its meaning or goes; new keys may come at any time.
constexpr int kFormatVersion = 1;

// A path need not be UTF-8, but JSON must.
std::string dumped(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

Json options_json(const Job& job) {
  Json options;
  for (const OptionSpec& spec : option_table()) {
    options[std::string(spec.name)] = std::visit(
        [&]<class Value>(Value Job::*field) {
          if constexpr (requires(Value value) { value.has_value(); }) {
            return (job.*field) ? Json(*(job.*field)) : Json();
          } else {
            return Json(job.*field);
          }
        },
        spec.field);
  }
  return options;
}

Json graph_json(const Job& job, const GraphData& graph) {
  const Csr& adjacency = graph.adjacency;
  const Partition components = connected_components(adjacency);
  std::size_t largest_degree = 0;
  for (NodeId node = 0; node < adjacency.size(); ++node) {
    largest_degree = std::max(largest_degree, adjacency.degree(node));
  }
  return {{"format_version", kFormatVersion},
          {"version", version()},
          {"graph", job.graph},
          {"format", graph.origin.format},
          {"directed", graph.origin.directed},
          {"weighted", graph.origin.weighted},
          {"header", graph.origin.header},
          {"nodes", adjacency.size()},
          {"edges", adjacency.entries() / 2},
          {"components", components.count},
          {"largest_component_nodes", std::ranges::count(components.labels, 0)},
          {"largest_degree", largest_degree},
          {"dropped_loops", graph.origin.loops},
          {"merged_repeats", graph.origin.repeats},
          {"dropped_by_min_weight", graph.origin.below_min_weight}};
}

// The graph and two flow matrices.
std::uint64_t mcl_memory_bound(const Csr& graph, const Pruning& pruning) {
  constexpr std::uint64_t kProcessBytes = 16 << 20;
  constexpr std::uint64_t kBytesPerNode = 300;
  constexpr std::uint64_t kBytesPerEntry = sizeof(NodeId) + sizeof(float);
  return kProcessBytes + kBytesPerNode * graph.size() +
         kBytesPerEntry * (graph.entries() + 2 * most_flow_entries(graph, pruning));
}

std::string as_lines(const Json& facts) {
  std::string lines;
  for (const auto& [key, value] : facts.items()) {
    if (key.ends_with("version")) continue;
    std::string label = key;
    std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    if (value.is_boolean()) text = value.get<bool>() ? "yes" : "no";
    if (key.ends_with("_bytes")) {
      label.resize(label.rfind('_'));
      text = readable_bytes(value.get<std::uint64_t>());
    }
    std::ranges::replace(label, '_', ' ');
    lines += fmt::format("{:<25}{}\n", label, text);
  }
  return lines;
}

}  // namespace

std::string summary_text(const Job& job, const GraphData& graph, const JobOutcome& outcome) {
  const Result& result = outcome.result;
  const std::vector<NodeId> sizes = group_sizes(result.labels, result.clusters);
  const Pruning pruning = pruning_for(job);
  Json summary = graph_json(job, graph);
  summary.update({{"method", job.method},
                  {"options", options_json(job)},
                  {"pruning", {{"cutoff", pruning.cutoff}, {"select", pruning.select}, {"recover", pruning.recover}}},
                  {"clusters", result.clusters},
                  {"largest_cluster", sizes.front()},
                  {"singletons", std::ranges::count(sizes, 1)},
                  {"modularity", modularity(graph.adjacency, result.labels, result.clusters)},
                  {"iterations", result.iterations},
                  {"converged", result.converged},
                  {"backend", result.backend},
                  {"device", result.device},
                  {"backend_reason", result.backend_reason},
                  {"threads", outcome.threads},
                  {"seconds", outcome.seconds},
                  {"peak_memory_bytes", outcome.peak_memory_bytes}});
  return dumped(summary);
}

std::string info_text(const Job& job, const GraphData& graph, bool as_json) {
  Json facts = graph_json(job, graph);
  facts["memory_estimate_bytes"] = mcl_memory_bound(graph.adjacency, pruning_for(job));
  return as_json ? dumped(facts) : as_lines(facts);
}

std::string devices_text(bool as_json) {
  const std::string_view vector_unit = cpu::vector_units().front();
  Json facts{{"format_version", kFormatVersion},
             {"version", version()},
             {"cpu", {{"vector_unit", vector_unit}, {"threads", usable_processors()}}},
             {"gpus", Json::array()}};
  std::string lines = fmt::format("CPU: {}, {}\n", vector_unit, counted(usable_processors(), "thread"));
  try {
    for (const Gpu& gpu : cuda_library().gpus()) {
      const std::size_t index = facts["gpus"].size();
      facts["gpus"].push_back({{"index", index},
                               {"name", gpu.name},
                               {"compute_capability", gpu.compute_capability},
                               {"memory_bytes", gpu.memory_bytes},
                               {"multiprocessors", gpu.multiprocessors},
                               {"problem", gpu.problem.empty() ? Json() : Json(gpu.problem)}});
      lines +=
          fmt::format("GPU {}: {}, {}, compute capability {}{}{}\n", index, gpu.name, readable_bytes(gpu.memory_bytes),
                      gpu.compute_capability, gpu.problem.empty() ? "" : "; not usable: ", gpu.problem);
    }
  } catch (const DeviceError& error) {
    facts["no_gpu_reason"] = error.what();
    lines += fmt::format("No GPU: {}\n", error.what());
  }
  return as_json ? dumped(facts) : lines;
}

}  // namespace entrain
