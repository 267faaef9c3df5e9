// Options in, files out: the one path that every front end takes.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "entrain/entrain.h"
#include "job/run/sweep.h"

namespace entrain {

struct JobOutcome {
  NodeId nodes = 0;
  std::uint64_t edges = 0;
  Result result;  // of a sweep, the preferred one
  int threads = 0;
  double seconds = 0;
  std::uint64_t peak_memory_bytes = 0;
  // Only after a sweep: its rows, and the value that gave `result`.
  Sweep sweep = {};
  std::optional<double> swept_value = {};
  std::vector<std::string> warnings = {};  // of the reading too
};

// An output's name, with the value in place of each "{inflation}" or "{resolution}", whichever the job's method takes.
std::string path_at_value(std::string path, const Job& job, double value);

// With no output, a list of values writes none: their table is then the result.
bool writes_clusters(const Job& job);

// Throws InputError for a bad option, or an output that can't be written. Leaves nothing on disk.
void check_job(const Job& job);

// Checks the job, reads the graph, clusters it and writes the outputs.
JobOutcome run_job(const Job& job, const Observer& observer);

// The same for a graph that has been read. `job.graph` only names it.
JobOutcome run_job(const Job& job, const Graph& graph, const Observer& observer,
                   std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now());

}  // namespace entrain
