#include "job/budget.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "flow/mcl.h"
#include "job/memory_estimate.h"
#include "support/memory_budget.h"
#include "support/text.h"

namespace entrain {
namespace {

// One stage may call another. The outer one then answers for both.
struct StageBudget : MemoryBudget {
  explicit StageBudget(std::uint64_t bytes) : MemoryBudget(bytes) { is_in_force = true; }
  ~StageBudget() { is_in_force = false; }

  static inline thread_local bool is_in_force = false;
};

// The advice is worked out once the budget has been lifted and the failed work's memory is free.
void within_budget(const Options& options, const std::function<void()>& work,
                   const std::function<std::string(std::uint64_t budget)>& advice) {
  if (StageBudget::is_in_force) return work();
  std::uint64_t bytes = 0;
  bool is_set_by_machine = false;
  try {
    const StageBudget budget(parse_bytes(options.memory).value_or(0));
    bytes = budget.bytes();
    is_set_by_machine = budget.is_set_by_machine();
    return work();
  } catch (const std::bad_alloc&) {
    if (bytes == 0) throw;
  }
  const std::string limit = is_set_by_machine ? "the " + readable_bytes(bytes) + " of memory that the machine allows"
                                              : "--memory " + options.memory;
  throw ResourceError(fmt::format("the job doesn't fit in {}; {}", limit, advice(bytes)));
}

std::string would_do(std::uint64_t enough, std::uint64_t failed_budget) {
  const std::uint64_t megabytes = (std::max(enough, failed_budget + failed_budget / 2) >> 20) + 1;
  return megabytes < 100'000 ? fmt::format("--memory {}M would do", megabytes)
                             : fmt::format("--memory {}G would do", megabytes / 1024 + 1);
}

std::size_t hub_degree(const Csr& graph) {
  std::size_t degree = 0;
  for (NodeId node = 0; node < graph.size(); ++node) degree = std::max(degree, graph.degree(node));
  return degree;
}

// Pruning keeps every tie, and a hub's leaves all tie, so each can keep a column as long as the hub's.
bool has_hub_past_pruning(const Csr& graph, const Options& options) {
  const Pruning pruning = pruning_for(options);
  return options.method == "mcl" && hub_degree(graph) > std::max(pruning.select, pruning.recover);
}

}  // namespace

void read_within_budget(const std::string& path, const Options& options, const Context& context,
                        const std::function<void()>& read) {
  within_budget(options, read, [&](std::uint64_t budget) -> std::string {
    if (std::error_code ignored; path == "-" || !std::filesystem::is_regular_file(path, ignored)) {
      return "a pipe can't be measured, but allow 100 bytes an edge and 500 a node";
    }
    context.progress("measuring");
    return would_do(enough_memory(rough_graph_size(path, options, context), options, context), budget);
  });
}

void work_within_budget(const GraphData& graph, const Options& options, const Context& context,
                        const std::function<void()>& work) {
  within_budget(options, work, [&](std::uint64_t budget) {
    std::string advice = would_do(estimate_memory(graph, options, context).enough, budget);
    if (has_hub_past_pruning(graph.adjacency, options)) {
      advice += fmt::format(". The largest hub has {}; without such hubs MCL needs less",
                            counted(hub_degree(graph.adjacency), "neighbour"));
    }
    return advice;
  });
}

void refuse_hopeless_job(const GraphData& graph, const Options& options, const Context& context) {
  if (options.method != "mcl") return;  // the others take their memory in their first moments
  const Pruning pruning = pruning_for(options);
  const auto longest = static_cast<double>(pruning.select == 0 ? graph.adjacency.size()
                                                               : std::max(pruning.select, pruning.recover) +
                                                                     hub_degree(graph.adjacency));
  const std::uint64_t room = memory_room();
  const double worst = std::min<double>(graph.adjacency.size(), 2 * longest) * longest * sizeof(float);
  if (worst > static_cast<double>(room) && estimate_memory(graph, options, context).least > room)
    throw BudgetExceeded();
}

}  // namespace entrain
