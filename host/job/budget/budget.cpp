#include "job/budget/budget.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "flow/mcl.h"
#include "job/budget/memory_estimate.h"
#include "job/methods.h"
#include "support/memory_budget.h"
#include "support/spill_file.h"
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

// Pruning keeps every tie, and a hub's leaves all tie, so each can keep a column as long as the hub's.
std::string hub_advice(const Csr& graph, const Options& options) {
  const Pruning pruning = pruning_for(options);
  if (method_of(options).memory.flow != FlowMatrix::markov ||
      largest_degree(graph) <= std::max(pruning.select, pruning.recover))
    return {};
  return fmt::format(". The largest hub has {}; with --max-neighbours 100 MCL needs less",
                     counted(largest_degree(graph), "neighbour"));
}

// What a program that calls the library holds besides.
std::uint64_t foreign_bytes(std::uint64_t graph_bytes) {
  const std::uint64_t resident = resident_bytes();
  return resident - std::min(resident, (32 << 20) + 2 * graph_bytes);
}

}  // namespace

void read_within_budget(const std::string& path, const Options& options, const Context& context,
                        const std::function<void()>& read) {
  const std::uint64_t foreign = foreign_bytes(0);
  within_budget(options, read, [&](std::uint64_t budget) -> std::string {
    if (std::error_code ignored; path == "-" || !std::filesystem::is_regular_file(path, ignored)) {
      return "a pipe can't be measured, but allow 100 bytes an edge and 500 a node";
    }
    context.progress("measuring");
    return would_do(foreign + enough_memory(rough_graph_size(path, options, context), options, context), budget);
  });
}

void work_within_budget(const GraphData& graph, const Options& options, const Context& context,
                        const std::function<void()>& work) {
  const std::uint64_t foreign = foreign_bytes(8 * graph.adjacency.entries() +
                                              32 * std::uint64_t{graph.adjacency.size()} + graph.names.text().size());
  within_budget(options, work, [&](std::uint64_t budget) {
    return would_do(foreign + estimate_memory(graph, options, context).enough, budget) +
           hub_advice(graph.adjacency, options);
  });
}

void refuse_hopeless_job(const GraphData& graph, const Options& options, const Context& context) {
  if (method_of(options).memory.flow != FlowMatrix::markov)
    return;  // the others take their memory in their first moments
  const Pruning pruning = pruning_for(options);
  const auto longest = static_cast<double>(pruning.select == 0 ? graph.adjacency.size()
                                                               : std::max(pruning.select, pruning.recover) +
                                                                     largest_degree(graph.adjacency));
  const std::uint64_t room = memory_room();
  if (graph.adjacency.size() * longest * sizeof(float) < static_cast<double>(room)) return;
  const MemoryEstimate estimate = estimate_memory(graph, options, context);
  if (estimate.least > room) throw BudgetExceeded();
  if (estimate.matrix <= room || estimate.matrix <= spill_room()) return;
  throw ResourceError(
      fmt::format("MCL's matrix needs up to {}, in memory or in TMPDIR, and there is {} of one and {} of the other{}",
                  readable_bytes(estimate.peak), readable_bytes(room), readable_bytes(spill_room()),
                  hub_advice(graph.adjacency, options)));
}

}  // namespace entrain
