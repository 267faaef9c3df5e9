// Options in, files out: the one path that every front end takes.
#pragma once

#include <cstdint>
#include <string>

#include "entrain/entrain.h"

namespace entrain {

struct Job : Options {
  std::string graph;
  std::string output;
  std::string output_format = "labels";
  std::string summary;
  bool quiet = false;

  // For `entrain score`.
  std::string clusters_format = "auto";
  std::string truth;
  std::string complexes;
  std::string annotations;
};

struct JobOutcome {
  NodeId nodes = 0;
  std::uint64_t edges = 0;
  Result result;
  int threads = 0;
  double seconds = 0;
  std::uint64_t peak_memory_bytes = 0;
};

// Checks the options and the outputs, reads the graph, clusters it and writes the outputs.
JobOutcome run_job(const Job& job, const Observer& observer);

}  // namespace entrain
