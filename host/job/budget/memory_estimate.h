// What a job will take, before it runs. docs/scaling.md has the model and how well it does.
#pragma once

#include <cstdint>

#include "graph/graph_data.h"
#include "io/graph_size.h"
#include "support/context.h"

namespace entrain {

// In bytes, for the whole process.
struct MemoryEstimate {
  std::uint64_t peak = 0;    // with no budget; meant to be above the true peak, and under twice it
  std::uint64_t enough = 0;  // a budget that will do
  std::uint64_t least = 0;   // no smaller budget can
  std::uint64_t matrix = 0;  // MCL's at its largest takes at least this, in memory or on disk
  std::uint64_t device = 0;  // on a GPU
};

// For MCL this samples the flow, which takes a few percent of the run's time.
MemoryEstimate estimate_memory(const GraphData& graph, const Options& options, const Context& context);

// A budget that will do, for a graph that could not be read.
std::uint64_t enough_memory(const GraphSize& size, const Options& options, const Context& context);

}  // namespace entrain
