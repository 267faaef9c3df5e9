// Options in, files out: the one path that every front end takes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "entrain/entrain.h"
#include "job/sweep.h"

namespace entrain {

struct Job : Options {
  std::string graph;
  // In place of `inflation`: "auto", or several values such as "1.4,2,4". OptionSpec::set fills it.
  std::string sweep;
  std::string output;
  std::string output_format = "labels";
  std::string summary;
  std::string report;
  bool quiet = false;
  bool print_clusters = true;  // to standard output, when there is no `output`

  // For `entrain score`.
  std::string clusters_format = "auto";
  std::string label_column;
  std::string truth;
  std::string complexes;
  std::string annotations;
};

struct JobOutcome {
  NodeId nodes = 0;
  std::uint64_t edges = 0;
  Result result;  // of a sweep, the preferred one
  int threads = 0;
  double seconds = 0;
  std::uint64_t peak_memory_bytes = 0;
  // Only after a sweep: its rows, and the value that gave `result`.
  Sweep sweep = {};
  std::optional<double> inflation = {};
};

// An output's name, with the value in place of each "{inflation}".
std::string path_at_inflation(std::string path, double inflation);

// With no output, a list of inflations writes none: their table is then the result.
bool writes_clusters(const Job& job);

// Throws InputError for a bad option, or an output that can't be written. Leaves nothing on disk.
void check_job(const Job& job);

// Checks the job, reads the graph, clusters it and writes the outputs.
JobOutcome run_job(const Job& job, const Observer& observer);

// The same for a graph that has been read. `job.graph` only names it.
JobOutcome run_job(const Job& job, const Graph& graph, const Observer& observer);

}  // namespace entrain
